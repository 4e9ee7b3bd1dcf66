"""Runs an experiment's circuits, and never loses or repeats a job that was paid for.

Nothing here knows a particular experiment. The parts, from the top down:

- ``_run``: the loop that asks for a batch of circuits, submits it, and collects its counts.
- ``_ledger``: the record of the jobs that may cost money, and have no counts yet.
- ``_runners``: the places where circuits run, behind one interface.
- ``_preparation``: the steps and checks that make a circuit legal on a backend.
- ``_clients``: finding, following, fetching and cancelling jobs.
- ``_checkpoint``, ``_state`` and ``_submitted``: what a run stores.
- ``_retry`` and ``_errors``: waiting for a service that may be slow or away.
- ``_adapters``: all use of other libraries' private attributes.
"""
