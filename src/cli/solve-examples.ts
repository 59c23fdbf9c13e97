/** A step of the build: solves the examples' boards. */
import { exampleNames, readExample } from '../project/design-file.js';
import { keepSolved } from '../project/solved-examples.js';

const boards = exampleNames()
  .map(readExample)
  .filter(({ design }) => design.asDrawn);
keepSolved(new Map(boards.map(({ source, design }) => [source.text, design])));
