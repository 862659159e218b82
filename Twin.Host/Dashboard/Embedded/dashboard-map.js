// The map of a large fleet. The server sends one byte for each unit: its health, in the order of `tones`.
function attachFleetMap(canvas, server) {
  // A filter may have taken the map off the page already.
  if (!canvas) return { show() {}, detach() {} };

  const tones = ["ok", "degraded", "failed", "offline"];
  const wantedHeight = 300;
  let healths = new Uint8Array(0);
  let cell = 1, columns = 1, cursor = -1, pointing = 0;

  function colour(tone) {
    canvas.style.color = `var(--${tone})`;
    return getComputedStyle(canvas).color;
  }

  // Each health has its own shape: a small square, a triangle, a full square, a hollow square.
  function shape(pen, health, x, y, size) {
    if (health === 0) {
      const inset = Math.floor(size / 5);
      pen.fillRect(x + inset, y + inset, size - 2 * inset, size - 2 * inset);
    } else if (health === 1 && size > 2) {
      pen.beginPath();
      pen.moveTo(x + size / 2, y - 1);
      pen.lineTo(x + size + 0.5, y + size);
      pen.lineTo(x - 0.5, y + size);
      pen.fill();
    } else if (health === 3) {
      pen.strokeRect(x + 0.5, y + 0.5, size - 1, size - 1);
    } else {
      pen.fillRect(x, y, size, size);
    }
  }

  function draw() {
    const width = canvas.clientWidth;
    if (!width) return;
    cell = Math.max(width < 500 ? 2 : 3, Math.min(24, Math.round(Math.sqrt(width * wantedHeight / healths.length))));
    columns = Math.floor(width / cell);
    const height = Math.ceil(healths.length / columns) * cell;
    canvas.style.height = `${height}px`;
    canvas.width = width * devicePixelRatio;
    canvas.height = height * devicePixelRatio;
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    const size = cell > 2 ? cell - Math.ceil(cell / 8) : cell;
    tones.forEach((tone, health) => {
      pen.fillStyle = pen.strokeStyle = colour(tone);
      pen.globalAlpha = health === 0 ? 0.4 : 1;
      for (let i = healths.indexOf(health); i >= 0; i = healths.indexOf(health, i + 1)) {
        shape(pen, health, (i % columns) * cell, Math.floor(i / columns) * cell, size);
      }
    });
    if (cursor >= 0) {
      pen.strokeStyle = colour("ink");
      pen.lineWidth = 2;
      pen.strokeRect((cursor % columns) * cell - 1, Math.floor(cursor / columns) * cell - 1, size + 2, size + 2);
    }
  }

  let drawing = 0;
  const redraw = () => { drawing ||= requestAnimationFrame(() => { drawing = 0; draw(); }); };

  function point(index) {
    if (index === cursor || index < 0 || index >= healths.length) return;
    cursor = index;
    redraw();
    clearTimeout(pointing);
    pointing = setTimeout(() => server.invokeMethodAsync("Point", index), 60);
  }

  const under = (event) =>
    Math.floor(event.offsetY / cell) * columns + Math.min(columns - 1, Math.floor(event.offsetX / cell));
  canvas.addEventListener("pointermove", (event) => point(under(event)));
  canvas.addEventListener("click", (event) => server.invokeMethodAsync("Open", under(event)));
  canvas.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -columns, ArrowDown: columns }[event.key];
    if (step) {
      event.preventDefault();
      point(cursor < 0 ? 0 : cursor + step);
    } else if (event.key === "Enter") {
      server.invokeMethodAsync("Open", cursor);
    }
  });

  const resized = new ResizeObserver(redraw);
  resized.observe(canvas);
  const themed = new MutationObserver(redraw);
  themed.observe(document.documentElement, { attributeFilter: ["data-theme"] });

  return {
    show(bytes) {
      healths = bytes;
      canvas.dataset.units = bytes.length;
      redraw();
    },
    detach() {
      clearTimeout(pointing);
      resized.disconnect();
      themed.disconnect();
    },
  };
}
