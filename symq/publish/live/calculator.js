// One calculator for each model: it reads the inputs, shows each formula's value, plots, and keeps all in the address.

const PLOT_POINTS = 120;
const PLOT_MILLISECONDS = 400; // a plot that takes longer is given up, so that typing stays possible
const CHOICES = ["plot", "against", "from", "to"];

function asSentence(words) {
  return /[.?]$/.test(words) ? words : `${words}.`;
}

/** A formula's value at these numbers, or the reason why it has none. */
function evaluate(formula, numbers) {
  const given = formula.inputs.map((name) => numbers.get(name));
  if (given.includes(undefined)) return { value: NaN, problem: "" };
  try {
    const value = FUNCTIONS[formula.function](...given);
    return Number.isFinite(value) ? { value } : { value: NaN, problem: "too few of its digits are certain here" };
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    return { value: NaN, problem: error.message, isUnstable: error.message.includes("unstable") };
  }
}

class Calculator {
  constructor(model, prefix) {
    this.model = model;
    this.prefix = prefix; // of its names in the address
    this.form = document.getElementById(`${model.key}:panel`);
    this.boxes = [...this.form.querySelectorAll(".inputs input")];
    this.choices = Object.fromEntries(CHOICES.map((name) => [name, this.form.querySelector(`[data-choice=${name}]`)]));
    this.outputs = new Map();
    for (const formula of model.formulas) {
      const output = document.createElement("output");
      output.dataset.measure = formula.name;
      output.setAttribute("aria-live", "off");
      document.getElementById(formula.row)?.querySelector(".main").append(output);
      this.outputs.set(formula, output);
    }
    this.form.addEventListener("submit", (event) => event.preventDefault());
    this.form.addEventListener("input", (event) => this.changed(event.target));
  }

  get plotted() {
    return this.model.formulas.find((formula) => formula.name === this.choices.plot.value);
  }

  changed(control) {
    const variable = this.choices.against.value;
    if (control === this.choices.plot) this.offerVariables(variable);
    if (control === this.choices.against || this.choices.against.value !== variable) {
      this.choices.from.value = this.choices.to.value = "";
    }
    this.update();
    writeAddress();
  }

  /** List the inputs of the plotted measure, and choose the one wished for if it is among them. */
  offerVariables(wish) {
    const names = this.plotted?.inputs ?? [];
    const ordered = this.model.inputs.map((input) => input.name).filter((name) => names.includes(name));
    this.choices.against.replaceChildren(...ordered.map((name) => new Option(name, name)));
    if (ordered.includes(wish)) this.choices.against.value = wish;
  }

  /** The names and texts for the address. A choice's name has a dot, which no input's has. */
  *settings() {
    for (const box of this.boxes) yield [this.prefix + box.name, box.value];
    for (const name of CHOICES) {
      if (this.choices[name].value) yield [`${this.prefix}.${name}`, this.choices[name].value];
    }
  }

  restore(address) {
    for (const box of this.boxes) box.value = address.get(this.prefix + box.name) ?? box.defaultValue;
    const chosen = (name) => address.get(`${this.prefix}.${name}`) ?? "";
    this.choices.plot.value = chosen("plot");
    if (!this.plotted) this.choices.plot.value = this.model.measure;
    this.offerVariables(chosen("against"));
    this.choices.from.value = chosen("from");
    this.choices.to.value = chosen("to");
    this.update();
  }

  /** The values that can be read, by name. Each box that cannot be is marked with the reason. */
  readBoxes() {
    const values = new Map();
    const problems = new Map();
    this.model.inputs.forEach((input, place) => {
      try {
        values.set(input.name, readValue(this.boxes[place].value, input));
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        problems.set(input.name, error.message);
      }
    });
    const hasUnits = [...values.values()].some((value) => value.unit);
    for (const input of this.model.inputs) {
      const value = values.get(input.name);
      if (!hasUnits || !value?.number || value.unit || input.time === 0 || input.whole) continue;
      if (input.time === null && value.isPercentage) continue;
      // A user's own parameter may be a rate, a time or a pure number, and only its unit can say which.
      const wanted = input.time === null ? "a rate or a time with its unit, or a percentage" : kindOf(input.time);
      problems.set(input.name, `The others have units, so this must be ${wanted}.`);
      values.delete(input.name);
    }
    for (const box of this.boxes) {
      box.setAttribute("aria-invalid", problems.has(box.name));
      box.nextElementSibling.textContent = problems.get(box.name) ?? "";
    }
    return values;
  }

  update() {
    this.values = this.readBoxes();
    this.numbers = new Map([...this.values].map(([name, value]) => [name, value.number]));
    this.unitFor = unitsOf([...this.values.values()]);
    const problems = new Set();
    for (const [formula, output] of this.outputs) {
      const result = evaluate(formula, this.numbers);
      output.textContent = this.resultText(formula, result);
      output.title = result.problem ?? "";
      output.classList.toggle("missing", Number.isNaN(result.value));
      if (result.problem) problems.add(result.isUnstable ? this.instability(result.problem) : result.problem);
    }
    this.form.querySelector(".status").textContent = [...problems].map(asSentence).join(" ");
    if (this.plotted && this.choices.against.value) this.plot();
  }

  /** The reason why there is no steady state, with the values of the loads that it names. */
  instability(problem) {
    const words = problem.split(/\W+/);
    const loads = this.model.formulas
      .filter((formula) => !formula.plotted && words.includes(formula.name))
      .map((formula) => [formula.name, evaluate(formula, this.numbers).value])
      .filter(([, value]) => Number.isFinite(value))
      .map(([name, value]) => `, but ${name} = ${numberText(value)}`);
    const cause = problem[0].toUpperCase() + problem.slice(1) + loads.join("");
    return `${cause}. Work arrives at least as fast as it is done, so lower the load or add capacity.`;
  }

  resultText(formula, { value, isUnstable }) {
    if (Number.isNaN(value)) return isUnstable ? "unstable" : "no value";
    const unit = this.unitFor(formula.time);
    const shown = numberText(inUnit(value, formula.time, unit)) + unitText(formula.time, unit);
    const hasUnknownUnit = formula.time === null && this.unitFor(1);
    return `${formula.approximate ? "≈" : "="} ${shown}${hasUnknownUnit ? " (with times in seconds)" : ""}`;
  }

  /** The ends of the plot, in the variable's own unit: as typed, or else around its present value. */
  plotRange(input, present) {
    const { time, unit } = present;
    const x = inUnit(present.number, time, unit);
    const reach = Math.max(5, Math.ceil(4 * Math.sqrt(Math.abs(x))));
    const around = input.whole ? [Math.max(0, x - reach), x + reach] : [0, 1.5 * x || 1].sort((a, b) => a - b);
    const [low, high] = ["from", "to"].map((name, place) => {
      const box = this.choices[name];
      box.placeholder = numberText(around[place], 4) + unitText(time, unit).trim();
      if (!box.value.trim()) return around[place];
      const end = readValue(box.value, input);
      return end.unit ? inUnit(end.number, time, unit) : end.number;
    });
    if (!(low < high)) throw new InputError("Its first value must be below its last.");
    return [low, high];
  }

  plotPoints(formula, input, present) {
    const [low, high] = this.plotRange(input, present);
    const count = input.whole ? Math.min(high - low, PLOT_POINTS) : PLOT_POINTS;
    const deadline = performance.now() + PLOT_MILLISECONDS;
    const numbers = new Map(this.numbers);
    return Array.from({ length: count + 1 }, (_, place) => {
      if (performance.now() > deadline) throw new InputError("It would take too long; try smaller values.");
      const between = low + ((high - low) * place) / count;
      const x = input.whole ? Math.round(between) : between;
      numbers.set(input.name, x / inUnit(1, present.time, present.unit));
      const { value, isUnstable } = evaluate(formula, numbers);
      return { x, y: inUnit(value, formula.time, this.unitFor(formula.time)), isUnstable };
    });
  }

  plot() {
    const formula = this.plotted;
    const input = this.model.inputs.find(({ name }) => name === this.choices.against.value);
    const present = this.values.get(input.name);
    const svg = this.form.querySelector(".plot");
    const caption = this.form.querySelector(".caption");
    const result = evaluate(formula, this.numbers);
    caption.textContent = `${formula.name}${Number.isNaN(result.value) ? ":" : ""} ${this.resultText(formula, result)}`;
    svg.replaceChildren();
    if (!formula.inputs.every((name) => this.values.has(name))) return;

    const yUnit = this.unitFor(formula.time);
    const label = (name, time, unit) => (unit ? `${name} (${unitText(time, unit).trim().replace("/", "per ")})` : name);
    try {
      drawPlot(svg, {
        points: this.plotPoints(formula, input, present),
        current: { x: inUnit(present.number, present.time, present.unit), y: inUnit(result.value, formula.time, yUnit) },
        whole: input.whole,
        xLabel: label(input.name, present.time, present.unit),
        yLabel: label(formula.approximate ? `${formula.name}, approximate` : formula.name, formula.time, yUnit),
      });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      caption.textContent += `. The plot's range cannot be drawn. ${error.message}`;
    }
  }
}

const calculators = MODELS.map((model) => {
  const prefix = MODELS.length > 1 ? `${model.key.replace("symq:", "")}.` : "";
  return new Calculator(model, prefix);
});

function writeAddress() {
  const address = new URLSearchParams(calculators.flatMap((calculator) => [...calculator.settings()]));
  try {
    history.replaceState(null, "", `#${address.toString().replaceAll("%2F", "/")}`);
  } catch {
    // A page inside a notebook has no address of its own.
  }
}

function readAddress() {
  const address = new URLSearchParams(location.hash.slice(1));
  for (const calculator of calculators) calculator.restore(address);
}

// A link to a formula or a model scrolls there, and must not lose the inputs.
addEventListener("hashchange", () => (location.hash.includes("=") ? readAddress() : writeAddress()));
readAddress();
