"""Lets most generated requests reach the code that reads their bodies."""

import itertools

import schemathesis

calls = itertools.count()


@schemathesis.hook
def before_call(context, case, kwargs):
    # A random If-Match never matches, and a random Idempotency-Key is seldom valid and new.
    if case.headers and next(calls) % 10:
        case.headers.pop("If-Match", None)
        case.headers.pop("Idempotency-Key", None)
