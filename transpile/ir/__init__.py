"""The compiler's working form: programs of gates on numbered wires, and their symbols."""
