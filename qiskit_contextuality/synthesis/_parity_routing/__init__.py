"""Parity routing: networks of CX gates along a coupling graph.

A diagonal unitary is a Z rotation on each of some parities of its qubits. A CX gate adds what its
control's wire holds to what its target's wire holds, and a network *visits* a parity when some
wire holds it. An ``rz`` on that wire at that moment rotates the parity. So the task is to find a
short network, on the graph's edges, that visits every parity. Start reading at ``_strategies``.

Throughout, a parity is a bit mask over the variables, and a set of wires is one over the wires.
"""
