"""Running exported C and JavaScript, and an oracle for the largest queues."""

import ctypes
import json
import shutil
import subprocess

import pytest

from tests.oracles.precise import mp

COMPILER = shutil.which("cc")
needs_c = pytest.mark.skipif(not COMPILER, reason="there is no C compiler")
needs_node = pytest.mark.skipif(not shutil.which("node"), reason="node is not installed")


def in_c(text, folder):
    (folder / "queue.c").write_text(text, encoding="utf-8")
    flags = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-O1", "-shared", "-fPIC"]
    subprocess.run([COMPILER, *flags, "queue.c", "-o", "queue.so", "-lm"], cwd=folder, check=True)
    if cpp := shutil.which("c++"):
        flags = ["-x", "c++", "-std=c++11", "-pedantic", "-Wall", "-Wextra", "-Werror", "-fsyntax-only"]
        subprocess.run([cpp, *flags, "queue.c"], cwd=folder, check=True)
    library = ctypes.CDLL(str(folder / "queue.so"), use_errno=True)

    def call(name, *values):
        return ctypes.CFUNCTYPE(ctypes.c_double, use_errno=True)((name, library))(*map(ctypes.c_double, values))

    return call


def in_node(text, folder, calls):
    """The result of each call, which is a function's name and its arguments; or the error that it throws."""
    (folder / "queue.mjs").write_text(text, encoding="utf-8")
    program = f"""
        import * as queue from "./queue.mjs";
        const result = ([name, ...values]) => {{
            try {{ return queue[name](...values); }} catch (error) {{ return String(error); }}
        }};
        console.log(JSON.stringify({json.dumps(calls)}.map(result)));
    """
    command = ["node", "--input-type=module"]
    done = subprocess.run(command, input=program, cwd=folder, stdout=subprocess.PIPE, text=True, check=True)
    return json.loads(done.stdout)


def erlang_c(a, servers):
    """The partial sum of the exponential series is an incomplete gamma function."""
    a = mp.mpf(a)
    last = mp.exp(servers * mp.log(a) - a - mp.loggamma(servers + 1)) * servers / (servers - a)
    return last / (last + mp.gammainc(servers, a, mp.inf, regularized=True))
