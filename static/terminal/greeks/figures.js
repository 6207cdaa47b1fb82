/** The five figures, and how each is written. */

export const FIGURES = {
  iv: { name: "Implied volatility", title: "IV", text: (iv) => (iv * 100).toFixed(iv < 0.9995 ? 1 : 0) },
  delta: { name: "Delta", title: "Delta", text: (delta) => fixed(delta, 2) },
  gamma: { name: "Gamma", title: "Gamma", text: (gamma) => fixed(gamma, Math.abs(gamma) < 0.01 ? 4 : 3) },
  vega: { name: "Vega", title: "Vega", text: dollars },
  theta: { name: "Theta", title: "Theta", text: dollars },
};

function dollars(figure) {
  const size = Math.abs(figure);
  return fixed(figure, size < 0.1 ? 3 : size < 10 ? 2 : 1);
}

/** With no sign on what rounds to nothing. */
function fixed(figure, places) {
  const digits = Math.abs(figure).toFixed(places);
  return figure < 0 && Number(digits) ? `−${digits}` : digits;
}
