// Draws points of the form [x, y], with a gap wherever y is null.

const MARGIN = 18;

export function draw(svg, points) {
  const { width, height } = svg.viewBox.baseVal;
  const ys = points.map(([, y]) => y).filter((y) => y !== null);
  const [least, most] = [Math.min(...ys), Math.max(...ys)];
  const across = scale(points[0][0], points.at(-1)[0], 1, width - 1);
  const up = scale(least, most, height - MARGIN, MARGIN);

  // A line of no length makes a dot of a point that has no neighbours.
  const stroke = ([x, y], index) => {
    const isJoined = index > 0 && points[index - 1][1] !== null;
    return y === null ? "" : `${isJoined ? "L" : "M"}${across(x)} ${up(y)}${isJoined ? "" : "h0"}`;
  };
  const vertical = points[0][0] <= 0 && points.at(-1)[0] >= 0 ? `M${across(0)} 0V${height}` : "";
  const horizontal = least <= 0 && most >= 0 ? `M0 ${up(0)}H${width}` : "";
  svg.querySelector(".curve").setAttribute("d", points.map(stroke).join(""));
  svg.querySelector(".axes").setAttribute("d", vertical + horizontal);
  svg.querySelector(".top").textContent = Number(most.toPrecision(4));
  svg.querySelector(".bottom").textContent = Number(least.toPrecision(4));
}

/** Maps least..most onto start..end. The numbers are halved so that their differences are finite. */
function scale(least, most, start, end) {
  const half = most / 2 - least / 2;
  return (value) => (start + (end - start) * (half > 0 ? (value / 2 - least / 2) / half : 0.5)).toFixed(1);
}
