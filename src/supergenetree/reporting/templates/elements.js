// Users' text reaches the page only as text nodes and attribute values, never as markup.

const byId = (id) => document.getElementById(id);
const dataOf = (id) => JSON.parse(byId(id).textContent);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== null) element.setAttribute(name, value);
  }
  for (const child of children.flat()) if (child) element.append(child);
  return element;
}

/** An attribute that is a function listens for that event. Empty children are left out. */
const html = (tag, attributes, ...children) =>
  filled(document.createElement(tag), attributes, children);

const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** The attributes that make a shape a button. */
function pressable(action) {
  const keydown = (event) => event.key === "Enter" && action();
  return { role: "button", tabindex: 0, click: action, keydown };
}

const counted = (number) => number.toLocaleString("en");
const plural = (number, one, many = `${one}s`) => `${counted(number)} ${number === 1 ? one : many}`;
const percent = (share) => `${(100 * share).toFixed(share > 0 && share < 0.1 ? 1 : 0)}%`;
function signed(number, digits = 0) {
  const places = { minimumFractionDigits: digits, maximumFractionDigits: digits };
  return number.toLocaleString("en", { signDisplay: "exceptZero", ...places }).replace("-", "−");
}
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
const largest = (numbers) => numbers.reduce((most, number) => Math.max(most, number), 0);

/** Without the characters that XML forbids, or that would reverse the text that follows. */
const printable = (text) => text.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069\ufffe\uffff]/gu, "?");

/** A name within a sentence, which right-to-left letters then leave in order. */
const isolated = (text) => `\u2068${printable(text)}\u2069`;

/** The middle is cut, since identifiers differ most at their ends. */
function shortened(text, longest) {
  const letters = [...printable(text)];
  if (letters.length <= longest) return letters.join("");
  const half = Math.max(1, Math.floor((longest - 1) / 2));
  return `${letters.slice(0, half).join("")}…${letters.slice(-half).join("")}`;
}

const familyAddress = (family, gene) =>
  `#${new URLSearchParams(gene === undefined ? { family } : { family, gene })}`;

const familyLink = (family) =>
  html("a", { href: familyAddress(family), title: family }, isolated(shortened(family, 40)));
