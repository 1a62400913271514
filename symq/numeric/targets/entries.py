"""The two ways into a compiled program, in LLVM's intermediate form: a loop over arrays, and a Python built-in.

Both call `@k.entry`, which stores its results through a pointer, and returns whether the arguments were admissible.
"""

import struct
import sys
from itertools import count

BLOCK = 512  # points that the loop takes at a time
PLAIN_TYPES = 4  # how many types of number the built-in takes

DECLARATIONS = """
declare i64 @PyDict_Size(ptr)
declare ptr @PyDict_GetItem(ptr, ptr)
declare ptr @PyTuple_GetItem(ptr, i64)
declare ptr @PyObject_Type(ptr)
declare double @PyFloat_AsDouble(ptr)
declare ptr @PyFloat_FromDouble(double)
declare ptr @PyBool_FromLong(i64)
declare void @PyErr_Clear()
declare void @Py_DecRef(ptr)
declare ptr @PyTuple_New(i64)
declare i32 @PyTuple_SetItem(ptr, i64, ptr)
declare void @llvm.memset.p0.i64(ptr, i8, i64, i1)
declare i64 @llvm.smin.i64(i64, i64)
"""

# Copies `count` doubles, which is at least one, between rows with any strides.
_COPY = """define internal void @copy(ptr %to, i64 %to.stride, ptr %from, i64 %from.stride, i64 %count) noinline {
start:
br label %point
point:
%i = phi i64 [0, %start], [%next, %point]
%from.offset = mul i64 %i, %from.stride
%to.offset = mul i64 %i, %to.stride
%source = getelementptr i8, ptr %from, i64 %from.offset
%target = getelementptr i8, ptr %to, i64 %to.offset
%value = load double, ptr %source
store double %value, ptr %target
%next = add i64 %i, 1
%again = icmp slt i64 %next, %count
br i1 %again, label %point, label %end, !llvm.loop !2
end:
ret void
}
!2 = distinct !{!2, !3, !4}
!3 = !{!"llvm.loop.unroll.disable"}
!4 = !{!"llvm.loop.vectorize.width", i32 1}"""


def double(value: float) -> str:
    """A constant, by its bits."""
    return "0x" + struct.pack(">d", value).hex()


def _call_of_entry(inputs: int) -> str:
    """The LLVM instruction that calls the program on `%x0`, `%x1` and so on, with `%out` for its results."""
    return f"call i1 @k.entry(ptr %out{''.join(f', double %x{k}' for k in range(inputs))})"


def _result(k: int) -> list[str]:
    """Load result k as `%y{k}`, and whether it is finite as `%finite{k}`."""
    return [
        f"%r{k} = getelementptr double, ptr %out, i64 {k}",
        f"%y{k} = load double, ptr %r{k}",
        f"%size{k} = call double @llvm.fabs.f64(double %y{k})",
        f"%finite{k} = fcmp ole double %size{k}, {double(sys.float_info.max)}",
    ]


def _block(inputs: int, outputs: int) -> str:
    """The LLVM text of `block(count, rows...)`, which runs the program at each point of some contiguous arrays.

    The arrays are the inputs and then the outputs. It stores NaN for an inadmissible point, and infinity for a result
    that is not finite, and returns how many of either there are. If the program is inlined, LLVM vectorises the loop.
    """
    lines = [f"%out = alloca [{outputs} x double]", "br label %point", "point:"]
    lines += ["%i = phi i64 [0, %start], [%next, %point]", f"%bad0 = phi i64 [0, %start], [%bad{outputs}, %point]"]
    lines += [f"%p{k} = getelementptr double, ptr %row{k}, i64 %i" for k in range(inputs + outputs)]
    lines += [f"%x{k} = load double, ptr %p{k}" for k in range(inputs)]
    lines += [f"store [{outputs} x double] zeroinitializer, ptr %out", f"%fit = {_call_of_entry(inputs)}"]
    for k in range(outputs):
        lines += _result(k)
        lines += [
            f"%marked{k} = select i1 %finite{k}, double %y{k}, double {double(float('inf'))}",
            f"%z{k} = select i1 %fit, double %marked{k}, double {double(float('nan'))}",
            f"store double %z{k}, ptr %p{inputs + k}",
            f"%good{k} = select i1 %fit, i1 %finite{k}, i1 false",
            f"%more{k} = select i1 %good{k}, i64 0, i64 1",
            f"%bad{k + 1} = add i64 %bad{k}, %more{k}",
        ]
    lines += ["%next = add i64 %i, 1", "%again = icmp slt i64 %next, %count", "br i1 %again, label %point, label %end"]
    rows = "".join(f", ptr {'noalias ' if k >= inputs else ''}%row{k}" for k in range(inputs + outputs))
    head = f"define internal i64 @block(i64 %count{rows}) noinline {{"
    return "\n".join([head, "start:", *lines, "end:", f"ret i64 %bad{outputs}", "}"])


def _only_if(test: str, label: str, call: str) -> list[str]:
    """The LLVM lines that run the instruction `call` only if `test` is true. `label` names their basic blocks."""
    after = f"{label}.done"
    return [f"br i1 {test}, label %{label}, label %{after}", f"{label}:", call, f"br label %{after}", f"{after}:"]


def loop(inputs: int, outputs: int) -> str:
    """`loop(count, table)`, where the table has each operand's address and stride, the inputs first.

    It takes the points a block at a time. A row with gaps goes through a buffer, which for a single value that serves
    every point is filled only once.
    """
    operands = range(inputs + outputs)
    lines = [f"%buffer{k} = alloca [{BLOCK} x double], align 64" for k in operands]
    for k in operands:
        lines += [f"%pa{k} = getelementptr i64, ptr %table, i64 {2 * k}", f"%base{k} = load ptr, ptr %pa{k}"]
        lines += [f"%ps{k} = getelementptr i64, ptr %table, i64 {2 * k + 1}", f"%stride{k} = load i64, ptr %ps{k}"]
        lines += [f"%gaps{k} = icmp ne i64 %stride{k}, 8", f"%moves{k} = icmp ne i64 %stride{k}, 0"]
    lines += ["br label %begin", "begin:", "%done = phi i64 [0, %start], [%next, %finish]"]
    lines += ["%bad = phi i64 [0, %start], [%total, %finish]", "%is.first = icmp eq i64 %done, 0"]
    lines += ["%left = sub i64 %count, %done", f"%size = call i64 @llvm.smin.i64(i64 %left, i64 {BLOCK})"]
    for k in operands:
        lines += [f"%offset{k} = mul i64 %done, %stride{k}", f"%at{k} = getelementptr i8, ptr %base{k}, i64 %offset{k}"]
        lines.append(f"%row{k} = select i1 %gaps{k}, ptr %buffer{k}, ptr %at{k}")
    for k in range(inputs):
        lines += [f"%stale{k} = or i1 %moves{k}, %is.first", f"%fill{k} = and i1 %gaps{k}, %stale{k}"]
        gather = f"call void @copy(ptr %buffer{k}, i64 8, ptr %at{k}, i64 %stride{k}, i64 %size)"
        lines += _only_if(f"%fill{k}", f"gather{k}", gather)
    lines.append(f"%more = call i64 @block(i64 %size{''.join(f', ptr %row{k}' for k in operands)})")
    for k in operands[inputs:]:
        scatter = f"call void @copy(ptr %at{k}, i64 %stride{k}, ptr %buffer{k}, i64 8, i64 %size)"
        lines += _only_if(f"%gaps{k}", f"scatter{k}", scatter)
    lines += ["br label %finish", "finish:", "%total = add i64 %bad, %more", "%next = add i64 %done, %size"]
    lines += ["%again = icmp slt i64 %next, %count", "br i1 %again, label %begin, label %end", "end:", "ret i64 %total"]
    text = "\n".join(["define i64 @loop(i64 %count, ptr %table) noinline optnone {", "start:", *lines, "}"])
    return "\n\n".join([_COPY, _block(inputs, outputs), text])


def builtin(inputs: int, outputs: int) -> str:
    """`builtin(known, arguments)`: the value or a tuple of them, or False if there is more to do than compute.

    `known` is a tuple of the `PLAIN_TYPES` types of number that it takes, then the names that the dict must hold.
    """
    lines = [f"%out = alloca [{outputs} x double]", "%size = call i64 @PyDict_Size(ptr %given)"]
    lines += [f"%type{m} = call ptr @PyTuple_GetItem(ptr %known, i64 {m})" for m in range(PLAIN_TYPES)]
    tests = count()

    def decline_unless(test: str) -> None:
        """Add lines that go on if the instruction `test` gives true, and otherwise jump to where False is returned."""
        m = next(tests)
        lines.extend([f"%test{m} = {test}", f"br i1 %test{m}, label %ok{m}, label %decline", f"ok{m}:"])

    decline_unless(f"icmp eq i64 %size, {inputs}")
    for k in range(inputs):
        lines.append(f"%name{k} = call ptr @PyTuple_GetItem(ptr %known, i64 {PLAIN_TYPES + k})")
        lines.append(f"%a{k} = call ptr @PyDict_GetItem(ptr %given, ptr %name{k})")
        decline_unless(f"icmp ne ptr %a{k}, null")
        lines += [f"%k{k} = call ptr @PyObject_Type(ptr %a{k})", f"call void @Py_DecRef(ptr %k{k})"]
        lines.append(f"%any{k}.0 = or i1 false, false")
        for m in range(PLAIN_TYPES):
            lines += [f"%is{k}.{m} = icmp eq ptr %k{k}, %type{m}", f"%any{k}.{m + 1} = or i1 %any{k}.{m}, %is{k}.{m}"]
        decline_unless(f"or i1 %any{k}.{PLAIN_TYPES}, false")
        lines.append(f"%x{k} = call double @PyFloat_AsDouble(ptr %a{k})")
        decline_unless(f"fcmp une double %x{k}, -1.0")  # which may stand for an error
    decline_unless(_call_of_entry(inputs))
    for k in range(outputs):
        lines += _result(k)
        decline_unless(f"or i1 %finite{k}, false")
    lines += [f"%f{k} = call ptr @PyFloat_FromDouble(double %y{k})" for k in range(outputs)]
    if outputs > 1:
        lines.append(f"%all = call ptr @PyTuple_New(i64 {outputs})")
        lines += [f"call i32 @PyTuple_SetItem(ptr %all, i64 {k}, ptr %f{k})" for k in range(outputs)]
    lines += [f"ret ptr {'%all' if outputs > 1 else '%f0'}", "decline:", "call void @PyErr_Clear()"]
    lines += ["%no = call ptr @PyBool_FromLong(i64 0)", "ret ptr %no"]
    return "\n".join(["define ptr @builtin(ptr %known, ptr %given) {", *lines, "}"])
