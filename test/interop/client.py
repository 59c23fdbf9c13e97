"""Reads one trace with pyvisa-py, and prints it as JSON. With a second argument, that is the VXI-11 core port."""

import json
import sys

import pyvisa
from pyvisa_py.protocols import rpc


class KnownPort:
    """Stands in for the portmapper, so that the test needs no port 111."""

    def __init__(self, *_):
        pass

    def get_port(self, _):
        return int(sys.argv[2])

    def close(self):
        pass


if len(sys.argv) > 2:
    rpc.TCPPortMapperClient = KnownPort
analyzer = pyvisa.ResourceManager("@py").open_resource(sys.argv[1], read_termination="\n", timeout=20000)
analyzer.clear()
analyzer.write("sense1:frequency:start 3GHz;stop 4GHz;:SENS:SWE:POIN 16001;:INIT:CONT OFF;:FORM REAL,64")
analyzer.write("CALC:PAR:DEF 'mine',S12;SEL 'mine'")
done = analyzer.query("INIT;*OPC?")
values = analyzer.query_binary_values("CALC1:DATA? SDATA", datatype="d", is_big_endian=True)
print(json.dumps({"done": done, "values": values, "error": analyzer.query("SYST:ERR?")}))
analyzer.close()
