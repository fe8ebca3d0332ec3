// The points of a picture, chosen with the mouse or with the arrow keys.

const [REACH, COVERED] = [28, 3]; // pixels
const STEPS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/** Let the picture in `place` call `choose(kind, index, picture)`. Tells if it has spots. */
export function offerSpots(place, choose) {
  const picture = place.querySelector("[data-spots]");
  if (!picture) return false;
  const spots = JSON.parse(picture.dataset.spots).map(([x, y, ...name]) => ({ x, y, name }));
  const layer = picture.querySelector("svg");
  let [near, chosen] = [null, null];

  function ring(name, spot) {
    const circle = layer.querySelector(`.${name}`);
    circle.classList.toggle("shown", Boolean(spot));
    if (spot) for (const axis of "xy") circle.setAttribute(`c${axis}`, spot[axis]);
  }

  function aim(spot) {
    near = spot;
    ring("near", spot);
    picture.classList.toggle("pointing", Boolean(spot));
  }

  /** The spot of the least cost, if that is below `most`. */
  function best(cost, most) {
    let found = null;
    for (const spot of spots) if (cost(spot) < most) [found, most] = [spot, cost(spot)];
    return found;
  }

  function under({ clientX, clientY }) {
    const back = layer.getScreenCTM().inverse();
    const at = new DOMPoint(clientX, clientY).matrixTransform(back);
    return best(({ x, y }) => Math.hypot(x - at.x, y - at.y), REACH * back.a);
  }

  function beside(from, [right, down]) {
    const cost = ({ x, y }) => {
      const ahead = (x - from.x) * right + (y - from.y) * down;
      const aside = Math.abs((x - from.x) * down + (y - from.y) * right);
      return ahead > 0 ? ahead + 2 * aside : Infinity;
    };
    return best(cost, Infinity) ?? from;
  }

  function take() {
    if (!near) return;
    // The points at +ψ and −ψ often hide each other, so each click takes the next of them.
    const stack = (near.name[0] === "row" ? spots : []).filter(
      ({ x, y }) => Math.hypot(x - near.x, y - near.y) < COVERED,
    );
    chosen = stack.includes(chosen) ? stack[(stack.indexOf(chosen) + 1) % stack.length] : near;
    ring("chosen", chosen);
    choose(...chosen.name, picture);
  }

  picture.addEventListener("pointermove", (event) => aim(under(event)));
  picture.addEventListener("pointerleave", () => aim(null));
  picture.addEventListener(
    "focus",
    () => picture.matches(":focus-visible") && aim(near ?? spots[0]),
  );
  picture.addEventListener("click", (event) => {
    aim(under(event));
    take();
  });
  picture.addEventListener("keydown", (event) => {
    if (event.key in STEPS) aim(near ? beside(near, STEPS[event.key]) : spots[0]);
    else if (event.key === "Enter" || event.key === " ") take();
    else return;
    event.preventDefault();
  });
  return true;
}
