"""A seeded fuzzer for every reader: a damaged file is read or refused, and never more.

`seeds` writes sound files with the tools that people use, `damage` spoils them, and `worker` gives
them to laros under a cap of 2 GB. `run` watches the worker, which a fault may kill.
"""
