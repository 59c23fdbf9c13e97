/** The states that an operator may leave each analyzer in, and the queries that show all of them. */
const COMMON = {
  states: [
    'SENS:AVER ON;:SENS:AVER:COUN 16',
    'SOUR:POW 2',
    'SENS:BAND 30 kHz',
    'FORM:BORD SWAP',
    'SENS:SWE:TYPE LOG',
    'SENS:SWE:POIN 51',
  ],
  panel: 'SENS:FREQ:STAR?;STOP?;:SENS:SWE:POIN?;TYPE?;:SENS:BAND?;AVER?;:SOUR:POW?;:FORM:DATA?;BORD?;:INIT:CONT?',
};
const CORRECTING = ['SENS:AVER:COUN?', 'OUTP?'];
const TABLE =
  'FORM:DATA ASC,0;:SENS:SEGM:LIST SSTOP,3,1,11,1.5e9,2e9,1e3,0,-5,0,5,2.1e9,2.2e9,2e3,0,1,1,21,2.3e9,3e9,3e3,0,2';
const PNA = {
  states: [
    'TRIG:SOUR EXT',
    'TRIG:SOUR MAN',
    'SENS:SWE:MODE HOLD',
    'SENS:SWE:TRIG:MODE POIN',
    'SENS:SWE:TRIG:MODE SWE',
    "CALC2:PAR:EXT 'wide','S21'",
    'SOUR:POW:COUP OFF;:SOUR:POW2 3',
    'SENS:CORR:INT OFF',
    'SENS:AVER:MODE POIN',
    TABLE,
    `${TABLE};:SENS:SEGM:POW:CONT ON;:SENS:SEGM:BWID:CONT ON;:SENS:SWE:TYPE SEGM;:SENS:CORR ON`,
    'FORM:DATA ASC,0;:SOUR:POW:COUP OFF;:SENS:SEGM:POW:CONT ON;:SENS:SEGM:LIST SSTOP,1,1,11,1.5e9,3e9,1e3,0,-5,1',
    'FORM:DATA REAL,32',
    "CALC:PAR:EXT 'through','S21';MNUM 1;DEL 'CH1_S11_1'",
  ],
  panel: [
    ...CORRECTING,
    ...['TRIG:SOUR?', 'TRIG:SCOP?', 'SENS:SWE:MODE?', 'SENS2:SWE:MODE?', 'SENS:SWE:TRIG:MODE?', 'SENS:AVER:MODE?'],
    ...['CALC:PAR:CAT:EXT?', 'CALC:PAR:MNUM?', 'DISP:WIND:CAT?', 'SOUR:POW2?', 'SOUR:POW:COUP?', 'SENS:CORR:INT?'],
    ...['SENS:SEGM:LIST?', 'SENS:SEGM:POW:CONT?', 'SENS:SEGM:BWID:CONT?'],
  ],
};
const ENA = {
  states: [
    'TRIG:SOUR EXT',
    'INIT:CONT OFF',
    'INIT2:CONT ON',
    'TRIG:POIN ON',
    'SOUR:POW:PORT:COUP OFF',
    'FORM:DATA REAL32',
    'CALC:PAR:COUN 3;:CALC:PAR2:DEF S22;SEL',
    'CALC:PAR:COUN 14',
  ],
  panel: [
    ...CORRECTING,
    'TRIG:SOUR?;POIN?',
    'INIT2:CONT?',
    'SOUR:POW:PORT:COUP?',
    'CALC:PAR:COUN?',
    'SERV:CHAN:TRAC:ACT?',
    ...[1, 2, 3, 13, 14].map((trace) => `CALC:PAR${trace}:DEF?`),
  ],
};
/** A dialect that is not SCPI's shares nothing with the others, and has its own way to set a span or turn the output off. */
const HP = {
  common: { states: [], panel: 'STAR?;' },
  span: 'STAR 1.5e9;STOP 3e9;',
  off: 'POWTON;',
  states: [
    'AVEROON',
    'POWE 2',
    'IFBW 300',
    'LOGFREQ',
    'POIN 51',
    'HOLD',
    'EXTTON',
    'MANTRIG',
    'S22',
    'CORION',
    'FORM2',
  ],
  panel: 'STOP POIN IFBW POWE AVERO LINFREQ HOLD EXTTOFF EXTTON S11 S22 CORI POWT'
    .split(' ')
    .map((code) => `${code}?;`),
};
const LIBRE = {
  common: { states: [], panel: 'VNA:FREQ:START?' },
  span: 'VNA:FREQ:START 1.5e9;:VNA:FREQ:STOP 3e9',
  off: '',
  states: [
    'ACQ:AVG 16',
    'STIM:LVL 0',
    'ACQ:IFBW 30000',
    'SWEEPTYPE LOG',
    'ACQ:POINTS 51',
    'ACQ:SINGLE TRUE',
    'ACQ:STOP',
    'SWEEP POWER',
  ].map((state) => `VNA:${state}`),
  panel: 'FREQ:STOP ACQ:POINTS ACQ:IFBW ACQ:AVG ACQ:SINGLE ACQ:RUN STIM:LVL SWEEP SWEEPTYPE'
    .split(' ')
    .map((node) => `VNA:${node}?`),
};
const OWN = {
  hp8753: HP,
  hp8720: HP,
  librevna: LIBRE,
  fieldfox: {
    states: [
      'INIT:CONT 0',
      'FORM REAL,32',
      'SOUR:POW:ALC LOW',
      'SENS:AVER:COUN 16',
      'CALC:PAR:COUN 3;:CALC:PAR2:DEF S22',
    ],
    panel: [
      'SENS:BWID?;AVER:COUN?;:SOUR:POW?;POW:ALC?;:FORM?;:INIT:CONT?;:CALC:PAR:COUN?',
      'CALC:PAR1:DEF?',
      'CALC:PAR2:DEF?',
    ],
  },
  siglent: {
    states: [
      'TRIG:SOUR EXT',
      'INIT:CONT OFF',
      'FORM:DATA REAL32',
      'CALC:PAR1:DEF S21',
      'DISP:WIND:TRAC2 ON;:CALC:PAR2:DEF S21',
    ],
    panel: [...CORRECTING, 'TRIG:SOUR?', 'DISP:WIND:TRAC2?', 'CALC:PAR1:DEF?', 'CALC:PAR2:DEF?'],
  },
  pna: PNA,
  p5004b: PNA,
  'old-pna': {
    states: ['INIT:CONT OFF', 'SENS:SWE:MODE HOLD', 'FORM:DATA REAL,32'],
    panel: ['SENS:SWE:MODE?', 'CALC:PAR:CAT?'],
  },
  ena: ENA,
  e5062a: ENA,
  cmt: ENA,
  znb: {
    states: [
      'TRIG:SOUR EXT',
      'INIT:CONT OFF',
      'SENS:SWE:COUN 5',
      "CALC2:PAR:SDEF 'wide','S21'",
      "CALC:PAR:SDEF 'through','S21'",
      'SOUR:POW2:OFFS 12,CPAD',
      'FORM REAL,32',
    ],
    panel: [...CORRECTING, 'TRIG:SOUR?', 'INIT2:CONT?', 'SENS:SWE:COUN?', 'CALC:PAR:CAT?;SEL?', 'SOUR:POW2:OFFS?'],
  },
};

export const SCPI_MODELS = Object.keys(OWN);

export const spanOf = (model) => OWN[model].span ?? 'SENS:FREQ:STAR 1.5e9;STOP 3e9';

/** Gives what was done. A command that a model lacks is only refused. */
export async function leaveInDisorder({ ask }, model, random) {
  const { common = COMMON, off = 'OUTP OFF' } = OWN[model];
  const states = [...common.states, ...OWN[model].states].filter(() => random.uniform() < 0.3);
  if (random.uniform() < 0.1) states.push(off);
  for (const state of states) await ask(state);
  await ask('*CLS');
  return states.join(' | ');
}

export async function panelOf({ ask, instrument }, model) {
  const panel = { corrected: instrument.channel.corrected };
  for (const query of [(OWN[model].common ?? COMMON).panel, ...OWN[model].panel]) panel[query] = await ask(query);
  await ask('*CLS');
  return panel;
}
