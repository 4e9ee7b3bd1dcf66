"""The block compiler: from a circuit, a device and its freedoms to gates along the couplings.

Start reading at ``_compile``. ``docs/explanation/compiler.md`` follows an oracle through it.
"""
