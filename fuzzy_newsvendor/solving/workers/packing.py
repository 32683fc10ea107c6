"""How work travels to a worker."""

from fuzzy_newsvendor.basics.errors import InputError

LOST = object()
"""Stands for the result of a task that kills the workers that take it."""


def pack(function: object) -> bytes:
    """Classes from a script or a notebook travel by value, so workers need not import them."""
    import cloudpickle

    try:
        return bytes(cloudpickle.dumps(function))
    except Exception as error:
        raise InputError(
            f"the problem cannot be sent to workers ({error}).",
            remedy="Keep open files, locks and connections out of your parts, or run without "
            "workers.",
        ) from None
