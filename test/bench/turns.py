"""The peers' side of python.ts: lines of JSON on standard input and output."""
import json
import sys
import timeit


def receive():
    return json.loads(sys.stdin.readline())


def serve(answer, run):
    """Prints the answer. Then each line of input asks for so many calls, and gets the seconds that one takes."""
    print(json.dumps(answer), flush=True)
    for line in sys.stdin:
        calls = int(line)
        print(timeit.timeit(run, number=calls) / calls, flush=True)
