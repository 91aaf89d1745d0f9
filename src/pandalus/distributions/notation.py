"""Reading BUGS notation, such as `dlnorm(log(90), 1) T(, 500)`."""

import ast
import math
import operator
import re
from collections.abc import Callable

from pandalus.distributions.distribution import Distribution
from pandalus.distributions.families import FAMILIES
from pandalus.errors import suggest

_FORM = re.compile(r"~?\s*(\w+)\s*\((.*?)\)\s*(?:[TI]\s*\((.*)\))?")
_FUNCTIONS: dict[str, Callable[[float], float]] = {"log": math.log, "exp": math.exp, "sqrt": math.sqrt}
_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_LONGEST = 200


def _evaluate(node: ast.expr) -> float:
    match node:
        case ast.Constant(value=int() | float() as value):
            return float(value)
        case ast.UnaryOp(op=op, operand=operand):
            return _OPERATORS[type(op)](_evaluate(operand))
        case ast.BinOp(left=left, op=op, right=right):
            return _OPERATORS[type(op)](_evaluate(left), _evaluate(right))
        case ast.Call(func=ast.Name(id=name), args=[argument], keywords=[]):
            return _FUNCTIONS[name](_evaluate(argument))
    raise ValueError


def _number(text: str) -> float:
    try:
        value = _evaluate(ast.parse(text.strip().replace("^", "**"), mode="eval").body)
    except (SyntaxError, ValueError, KeyError, ArithmeticError):
        value = math.nan
    if not math.isfinite(value):
        raise ValueError(f"'{text.strip()}' is not a number. Write it as 0.5, 1e-3, 1/2.27 or log(90).")
    return value


def _bounds(text: str | None) -> list[float | None]:
    ends = (text if text is not None else ",").split(",")
    if len(ends) != 2:
        raise ValueError("bounds need one comma: T(low, high), T(low,) or T(, high).")
    return [_number(end) if end.strip() else None for end in ends]


def parse_bugs(text: str) -> Distribution:
    """Raises ValueError with a message for the user."""
    form = _FORM.fullmatch(text.strip().replace("−", "-")) if len(text) <= _LONGEST else None
    if not form:
        raise ValueError(f"cannot read '{text[:_LONGEST]}'. Write it like dlnorm(7.82, 3) T(, 10000).")
    name, arguments, bounds = form.groups()
    known = {family.bugs: key for key, family in FAMILIES.items() if family.bugs}
    if name not in known:
        raise ValueError(f"unknown distribution '{name}'. {suggest(name, known)}")
    family = FAMILIES[known[name]]
    if arguments.count(",") != 1:
        raise ValueError(f"{name} takes two numbers, with decimal points: {name}({family.arguments}).")
    a, b = map(_number, arguments.split(","))
    if fault := family.fault(a, b):
        raise ValueError(fault)
    lower, upper = _bounds(bounds)
    return Distribution(known[name], a, b, lower, upper)
