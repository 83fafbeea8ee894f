"""The host's internals, which plugins do not import: the connection to the engine, and the handlers of its requests.

Start at `server`, which maps each request to its handler. `jobs` runs the handlers, and `engine` calls back.
"""
