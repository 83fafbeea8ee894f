"""The entry point of the Python host, which the engine starts. buildstream/_host/server.py does the work."""

import os
import sys

MIN_VERSION = (3, 10)

if __name__ == "__main__":
    # This file uses only syntax that any Python 3 can parse, so that an old version reaches this message.
    if sys.version_info < MIN_VERSION:
        sys.exit("it is version " + sys.version.split()[0] + ", and plugins need 3.10 or later")

    # `buildstream` must be the package beside this file, also with PYTHONSAFEPATH or an installed BuildStream.
    sys.path.insert(0, os.path.dirname(os.path.abspath(__file__)))
    from buildstream._host.server import serve

    serve()
