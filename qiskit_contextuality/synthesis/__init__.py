"""Plain functions that return circuits. Users reach them through the gates and their plugins.

Every circuit for a gate keeps one rule: without its *active* operations (phase gates of any
number of controls, Toffolis, multi-controlled X gates and the global phase) it is the identity.
Controlling those few therefore controls the whole. Clean ancillas come after the gate's qubits.
"""
