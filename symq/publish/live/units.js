// Reading what is typed, and writing results. A quantity's `time` is the power of time in its unit: -1 for a rate.

const DECIMAL = String.raw`[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?`;
const NUMBER_AND_REST = new RegExp(String.raw`^(${DECIMAL})(?:\s*/\s*(${DECIMAL})\s*$|\s*(.*))`);
const RATE = new RegExp(String.raw`^(?:\p{L}+\s*)??(?:/|per\b)\s*(${DECIMAL})?\s*(\p{L}+)$`, "u");
const TIME = /^(\p{L}+)(?:\^?([1-9]))?$/u;
const CLOCK = /^(?:(\d+):)?(\d+):([0-5]\d(?:\.\d+)?)$/;

/** What is wrong with something that was typed, in words for the reader. */
class InputError extends Error {}

function unitNamed(word) {
  const spelling = word.length > 2 ? word.toLowerCase() : word;
  if (!Object.hasOwn(UNITS.spellings, spelling)) {
    throw new InputError(`"${word}" is no unit of time; use ${Object.keys(UNITS.seconds).join(", ")}.`);
  }
  return UNITS.spellings[spelling];
}

/** The number in a text, in seconds if it has a unit, with that unit and the power of time in it. */
function parsed(text) {
  const clock = CLOCK.exec(text);
  if (clock) {
    const [, hours = 0, minutes, seconds] = clock;
    return { number: 3600 * hours + 60 * minutes + Number(seconds), time: 1, unit: "min" };
  }
  if (/\d,\d/.test(text)) throw new InputError("Write a decimal point, and no commas.");
  const found = NUMBER_AND_REST.exec(text);
  if (!found) throw new InputError(text ? "This is not a number." : "Enter a value.");
  const [, digits, denominator = 1, rest = ""] = found;
  const number = digits / denominator;
  if (rest === "") return { number, time: 0, unit: null };
  if (rest === "%") return { number: number / 100, time: 0, unit: null, isPercentage: true };
  const rate = RATE.exec(rest);
  if (rate) {
    const unit = unitNamed(rate[2]);
    return { number: number / ((rate[1] ?? 1) * UNITS.seconds[unit]), time: -1, unit };
  }
  const time = TIME.exec(rest);
  if (!time) throw new InputError("This is not a number with a unit, such as 100/h or 3min.");
  const unit = unitNamed(time[1]);
  const power = Number(time[2] ?? 1);
  return { number: number * UNITS.seconds[unit] ** power, time: power, unit };
}

function kindOf(time) {
  if (time === 0) return "a plain number, with no unit";
  if (time === -1) return "a rate, as in 20/min";
  return time === 1 ? "a time, as in 3min" : `a time to the power ${time}, as in 2min^${time}`;
}

/** The value that a text gives an input. A user's own parameter has `time` null, and takes any unit. */
function readValue(text, input) {
  const value = parsed(text.trim().replace("−", "-").replace("²", "^2").replace("³", "^3"));
  if (!Number.isFinite(value.number)) throw new InputError("This has no finite value.");
  if (value.unit && input.time !== null && value.time !== input.time) {
    throw new InputError(`This must be ${kindOf(input.time)}.`);
  }
  if (input.whole && !Number.isInteger(value.number)) throw new InputError("This must be a whole number.");
  return value;
}

/** The units to show results in: times as the first time was typed, and rates as the first rate was. */
function unitsOf(values) {
  const ofTimes = values.find((value) => value.unit && value.time > 0)?.unit;
  const ofRates = values.find((value) => value.unit && value.time < 0)?.unit;
  return (time) => (time > 0 ? (ofTimes ?? ofRates) : time < 0 ? (ofRates ?? ofTimes) : undefined);
}

function inUnit(number, time, unit) {
  return unit ? number / UNITS.seconds[unit] ** time : number;
}

function unitText(time, unit) {
  if (!unit) return "";
  const power = Math.abs(time) === 1 ? "" : `^${Math.abs(time)}`;
  return time < 0 ? `/${unit}${power}` : ` ${unit}${power}`;
}

/** A number to so many significant digits, with no trailing zeros. */
function numberText(number, digits = 6) {
  const rounded = Number(number.toPrecision(digits));
  const isPlain = rounded === 0 || (Math.abs(rounded) >= 1e-4 && Math.abs(rounded) < 1e9);
  return isPlain ? String(rounded) : rounded.toExponential();
}
