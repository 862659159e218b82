// Draws the map of a large fleet on a canvas, as a grid with one cell for each unit.
// CanvasMap.razor calls this once, and then sends one byte for each unit: its health.
function attachFleetMap(canvas, server) {
  // A filter may have taken the map off the page already.
  if (!canvas) {
    return { show() {}, detach() {} };
  }

  // The values of the C# enum Health. Each name is also that of the health's colour in the style sheet.
  const Health = { ok: 0, degraded: 1, failed: 2, offline: 3 };
  const noUnit = -1;

  // Sizes are in CSS pixels.
  const preferredHeight = 300;
  const narrowWidth = 500;
  const minCellSize = 3;
  const minCellSizeWhenNarrow = 2;
  const maxCellSize = 24;

  // A mark of this size or less has no room for a gap or a triangle.
  const tinySize = 2;
  const gapShareOfCell = 1 / 8;
  const healthyOpacity = 0.4;

  // The server hears of a highlighted unit only once the pointer has rested this long.
  const highlightDelayMs = 60;

  let healths = new Uint8Array(0);
  let cellSize = 1;
  let columns = 1;
  let highlightedIndex = noUnit;
  let highlightTimer = 0;
  let isRedrawPending = false;

  // A canvas cannot use a CSS variable, so the browser is made to resolve it as the canvas's text colour.
  function resolveColour(variableName) {
    canvas.style.color = `var(--${variableName})`;
    return getComputedStyle(canvas).color;
  }

  function cellX(index) {
    return (index % columns) * cellSize;
  }

  function cellY(index) {
    return Math.floor(index / columns) * cellSize;
  }

  function indexUnderPointer(event) {
    const row = Math.floor(event.offsetY / cellSize);
    const column = Math.min(columns - 1, Math.floor(event.offsetX / cellSize));
    return row * columns + column;
  }

  // Chooses the cell size that brings the map nearest to its preferred height, and sizes the canvas to fit. That also clears it.
  function layOut(width) {
    const idealSize = Math.round(Math.sqrt(width * preferredHeight / healths.length));
    const minSize = width < narrowWidth ? minCellSizeWhenNarrow : minCellSize;
    cellSize = Math.max(minSize, Math.min(maxCellSize, idealSize));
    columns = Math.floor(width / cellSize);

    const height = Math.ceil(healths.length / columns) * cellSize;
    canvas.style.height = `${height}px`;
    canvas.width = width * devicePixelRatio;
    canvas.height = height * devicePixelRatio;
  }

  function drawSmallSquare(context, x, y, size) {
    const inset = Math.floor(size / 5);
    context.fillRect(x + inset, y + inset, size - 2 * inset, size - 2 * inset);
  }

  function drawTriangle(context, x, y, size) {
    context.beginPath();
    context.moveTo(x + size / 2, y - 1);
    context.lineTo(x + size + 0.5, y + size);
    context.lineTo(x - 0.5, y + size);
    context.fill();
  }

  // Half a pixel in, a line of one pixel is sharp.
  function drawHollowSquare(context, x, y, size) {
    context.strokeRect(x + 0.5, y + 0.5, size - 1, size - 1);
  }

  // Each health has a shape of its own as well as a colour.
  function drawMark(context, health, x, y, size) {
    if (health === Health.ok) {
      drawSmallSquare(context, x, y, size);
    } else if (health === Health.degraded && size > tinySize) {
      drawTriangle(context, x, y, size);
    } else if (health === Health.offline) {
      drawHollowSquare(context, x, y, size);
    } else {
      context.fillRect(x, y, size, size);
    }
  }

  // Goes through the units once for each health, so that the colour is set only four times.
  function drawUnits(context, markSize) {
    for (const [name, health] of Object.entries(Health)) {
      const colour = resolveColour(name);
      context.fillStyle = colour;
      context.strokeStyle = colour;
      context.globalAlpha = health === Health.ok ? healthyOpacity : 1;
      for (let index = healths.indexOf(health); index >= 0; index = healths.indexOf(health, index + 1)) {
        drawMark(context, health, cellX(index), cellY(index), markSize);
      }
    }
  }

  function drawHighlight(context, markSize) {
    context.strokeStyle = resolveColour("text");
    context.lineWidth = 2;
    context.strokeRect(cellX(highlightedIndex) - 1, cellY(highlightedIndex) - 1, markSize + 2, markSize + 2);
  }

  function draw() {
    const width = canvas.clientWidth;
    if (!width) {
      return;
    }

    layOut(width);
    const context = canvas.getContext("2d");
    context.scale(devicePixelRatio, devicePixelRatio);
    const gap = cellSize > tinySize ? Math.ceil(cellSize * gapShareOfCell) : 0;
    const markSize = cellSize - gap;
    drawUnits(context, markSize);
    if (highlightedIndex !== noUnit) {
      drawHighlight(context, markSize);
    }
  }

  // However often it is called, the map is drawn at most once in a frame.
  function requestRedraw() {
    if (isRedrawPending) {
      return;
    }

    isRedrawPending = true;
    requestAnimationFrame(() => {
      isRedrawPending = false;
      draw();
    });
  }

  function highlight(index) {
    const isOffTheMap = index < 0 || index >= healths.length;
    if (isOffTheMap || index === highlightedIndex) {
      return;
    }

    highlightedIndex = index;
    requestRedraw();
    clearTimeout(highlightTimer);
    highlightTimer = setTimeout(() => server.invokeMethodAsync("HighlightUnit", index), highlightDelayMs);
  }

  function onKeyDown(event) {
    const stepByKey = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -columns, ArrowDown: columns };
    const step = stepByKey[event.key];
    if (step) {
      event.preventDefault();
      highlight(highlightedIndex === noUnit ? 0 : highlightedIndex + step);
    } else if (event.key === "Enter") {
      server.invokeMethodAsync("OpenUnit", highlightedIndex);
    }
  }

  canvas.addEventListener("pointermove", (event) => highlight(indexUnderPointer(event)));
  canvas.addEventListener("click", (event) => server.invokeMethodAsync("OpenUnit", indexUnderPointer(event)));
  canvas.addEventListener("keydown", onKeyDown);

  const sizeObserver = new ResizeObserver(requestRedraw);
  sizeObserver.observe(canvas);
  const themeObserver = new MutationObserver(requestRedraw);
  themeObserver.observe(document.documentElement, { attributeFilter: ["data-theme"] });

  return {
    show(bytes) {
      healths = bytes;
      canvas.dataset.units = bytes.length;
      requestRedraw();
    },
    detach() {
      clearTimeout(highlightTimer);
      sizeObserver.disconnect();
      themeObserver.disconnect();
    },
  };
}
