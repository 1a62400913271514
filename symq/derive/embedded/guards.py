"""Refusing a transform equation that does not describe the queue that its arguments say it does.

The algebra would solve such an equation, and the results would be wrong without a sign of it. These checks find the
usual mistakes. They do not prove that an equation is right.
"""

from sympy import Expr, Rational, S, Symbol
from sympy.core.function import AppliedUndef

from symq.algebra.field import Field
from symq.algebra.rational import Rat
from symq.derive.distributions.roles import BATCH
from symq.derive.embedded.statement import FORM, ChainStatement, boundary, chain
from symq.errors import InvalidModel
from symq.symbols import z

_OTHER_CHAIN = "or give time_average, the transform of the number at a random time in terms of P(z)"


def check_linear(statement: ChainStatement, field: Field, step: Rat) -> None:
    """The right side must be linear in the unknowns, and must have the unknown transform."""
    places = [field.index(name) for name in (chain, *map(boundary, statement.states))]
    is_inside_a_function = any(item.has(chain) and item != chain for item in field.items)
    has_products = any(sum(powers[place] for place in places) > 1 for powers in step.num.monoms())
    if is_inside_a_function or has_products or any(step.den.degrees()[place] > 0 for place in places):
        raise InvalidModel("the equation must be linear in P(z) and in the unknown probabilities; correct it")
    if not step.num.degrees()[places[0]] > 0:
        raise InvalidModel(f"the right side of the equation lacks P(z); {FORM}")


def check_departures(statement: ChainStatement, between: Expr, is_one_departure: bool) -> None:
    """Raise `InvalidModel` unless the equation can be that of a chain embedded at departures.

    In such a chain each step loses one customer, as `is_one_departure` reports, and gains only those who arrive
    meanwhile. `between` is the z-transform of the number gained.
    """
    if not is_one_departure:
        raise InvalidModel(f"in this equation a step is not one departure; correct it, {_OTHER_CHAIN}")
    if not has_steady_arrivals(statement):
        raise InvalidModel(
            f"the arrivals during a time T are T({statement.arrivals}), but the equation has others; check "
            f"arrival_rate, name any batch size in counts as batch_size, {_OTHER_CHAIN}"
        )
    if not counts_arrivals_in_a_time(statement, between):
        raise InvalidModel(
            "in this equation customers join other than by arriving, as they do with feedback; write it for final "
            f"departures, {_OTHER_CHAIN}"
        )


def check_in_order(statement: ChainStatement, number: Expr | None) -> None:
    """Raise `InvalidModel` if the queue cannot be one in which later arrivals leave a stay unchanged.

    In such a queue, a departure leaves behind just the arrivals during its stay. `number` is the z-transform of the
    number present, which is tested for that. None skips this part of the test.
    """
    if not has_steady_arrivals(statement) or (number is not None and not counts_arrivals_in_a_time(statement, number)):
        raise InvalidModel(
            "in this queue a customer's stay depends on later arrivals, so those whom it leaves behind do not give "
            "the distribution of that stay; leave out in_order"
        )


def has_steady_arrivals(statement: ChainStatement) -> bool:
    """Whether customers arrive at the stated rate during every time in the equation.

    If so, each time's transform is taken at `statement.arrivals`, such as lam - lam z. The argument may have further
    terms for other events, such as interruptions, as long as z is not directly in them.
    """
    functions = [role.function for role in statement.time_roles]
    for call in statement.step.atoms(AppliedUndef):
        if call.func in functions and call.has(z):
            argument = call.args[0]
            # An interruption puts another time's transform into the argument: as a term, or in slots as a factor.
            plain = argument.xreplace({inner: Symbol(str(inner)) for inner in argument.atoms(*functions)})
            is_interrupted_in_slots = statement.slotted and plain != argument
            if (plain - statement.arrivals).expand().has(z) and not is_interrupted_in_slots:
                return False
    return True


def counts_arrivals_in_a_time(statement: ChainStatement, transform: Expr) -> bool:
    """Whether a z-transform can be that of the arrivals during a time that does not depend on later arrivals.

    Such a transform stays between 0 and 1 for negative z. This tries exponential times at one set of parameters.
    """
    # Batches have size 1, other counts are geometric with mean 2, and times are exponential with mean 1/5.
    for role in statement.roles:
        if role == BATCH:
            transform, mean = transform.replace(role.function, lambda argument: argument), S.One
        elif role.is_count:
            transform, mean = transform.replace(role.function, lambda argument: argument / (2 - argument)), S(2)
        else:
            transform, mean = transform.replace(role.function, lambda argument: 5 / (5 + argument)), Rational(1, 5)
        transform = transform.subs(role.mean, mean)
    # The values are arbitrary, with a low arrival rate so that the queue is likely to be stable.
    values = {name: S(2) if name.is_integer else Rational(1, 7) for name in transform.free_symbols - {z}}
    values |= dict.fromkeys(statement.rate.free_symbols, Rational(1, 50))
    rate = statement.rate.subs(values)
    # This z is far below 0. There a time's transform has the argument 10, or in slots 1/10.
    far = 1 - Rational(9, 10) / rate if statement.slotted else 1 - 10 / rate
    value = transform.subs(values).subs(z, far)
    # A value that cannot be compared is no evidence against the equation.
    return not (value.is_extended_real and value.is_comparable) or bool(0 <= value <= 1)
