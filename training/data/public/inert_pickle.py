"""Reading a pickle as mere data. Nothing that it names is imported, looked up or called."""

import pickletools
from dataclasses import dataclass
from typing import Any

_PLAIN = {
    *("BININT", "BININT1", "BININT2", "LONG1", "BINFLOAT", "SHORT_BINUNICODE", "BINUNICODE"),
    *("SHORT_BINBYTES", "BINBYTES", "BINBYTES8", "BYTEARRAY8"),
}
_CONSTANTS = {"NONE": None, "NEWTRUE": True, "NEWFALSE": False, "EMPTY_TUPLE": ()}


@dataclass
class Call:
    """What the pickle asked to have made, as a description."""

    name: str
    arguments: tuple[Any, ...]
    state: Any = None


def describe(content: bytes) -> Any:
    """Lists, dicts, numbers and text as they are; any other object as a `Call`.

    Raises ValueError for anything that cannot be read so.
    """
    stack: list[Any] = []
    marks: list[int] = []
    memo: dict[Any, Any] = {}

    def pop_from(first: int) -> list[Any]:
        items, stack[first:] = stack[first:], []
        return items

    try:
        for operation, value, _ in pickletools.genops(content):
            match name := operation.name:
                case "PROTO" | "FRAME" | "STOP":
                    pass
                case _ if name in _PLAIN or name in _CONSTANTS:
                    stack.append(_CONSTANTS.get(name, value))
                case "EMPTY_LIST" | "EMPTY_DICT":
                    stack.append([] if name == "EMPTY_LIST" else {})
                case "MARK":
                    marks.append(len(stack))
                case "MEMOIZE" | "BINPUT" | "LONG_BINPUT":
                    memo[len(memo) if value is None else value] = stack[-1]
                case "BINGET" | "LONG_BINGET":
                    stack.append(memo[value])
                case "TUPLE" | "TUPLE1" | "TUPLE2" | "TUPLE3":
                    stack.append(
                        tuple(pop_from(marks.pop() if name == "TUPLE" else -int(name[-1])))
                    )
                case "APPEND" | "APPENDS":
                    items = pop_from(-1 if name == "APPEND" else marks.pop())
                    stack[-1].extend(items)
                case "SETITEM" | "SETITEMS":
                    items = pop_from(-2 if name == "SETITEM" else marks.pop())
                    if not all(isinstance(key, str) for key in items[::2]):
                        raise ValueError("a key is not text")
                    stack[-1].update(zip(items[::2], items[1::2], strict=True))
                case "STACK_GLOBAL":
                    stack.append(".".join(pop_from(-2)))
                case "REDUCE" | "NEWOBJ":
                    stack.append(Call(*pop_from(-2)))
                case "BUILD":
                    state = stack.pop()
                    stack[-1].state = state
                case _:
                    raise ValueError(f"it uses the operation {name}")
        (whole,) = stack
    except (AttributeError, DeprecationWarning, LookupError, TypeError) as error:
        raise ValueError("it is malformed") from error
    return whole
