"""What other libraries do not offer in public, one module for each.

Every use of a private attribute is here, with its reason and with what happens if it is gone.
"""
