// Draws each .pb-chart from the JSON beside its canvas, with the Chart.js that Unfold bundles.
document.addEventListener("DOMContentLoaded", () => {
  // The first seven, Okabe and Ito's, stay distinct to colour-blind readers, and the dashes differ too.
  const colours = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#888888",
    "#f0e442", "#7b4ea3", "#8c510a", "#1b4f3f", "#f4a6a0"];
  const dashes = [[], [6, 3], [2, 3], [10, 3, 2, 3]];
  const styles = {
    money: { style: "currency", currency: "USD" },
    rate: { style: "percent" },
    number: {},
  };
  const formatter = (style, options) =>
    new Intl.NumberFormat("en-US", { ...styles[style], minimumFractionDigits: 0, ...options }).format;
  const ink = () => getComputedStyle(document.body).color;

  const charts = [...document.querySelectorAll(".pb-chart")].map((card) => {
    const data = JSON.parse(card.querySelector("script").textContent);
    const tick = formatter(data.style, { notation: "compact", maximumFractionDigits: 2 });
    const full = formatter(data.style, { maximumFractionDigits: { money: 0, rate: 2, number: 4 }[data.style] });
    const urlAt = (points) => points.length && data.urls[points[0].index];
    const band = (data.band || []).map((values, i) => ({
      label: i ? "Interval" : "Interval, lower end",
      data: values,
      fill: i ? "-1" : false,
      backgroundColor: `${colours[0]}26`,
      borderColor: `${colours[0]}26`,
      borderWidth: 0,
      pointRadius: 0,
    }));
    const places = {
      stacked: data.stacked,
      grid: { display: false },
      ticks: { color: ink, maxRotation: 0, autoSkipPadding: 12, autoSkip: !data.sideways },
      title: { display: Boolean(data.across) && !data.sideways, text: data.across, color: ink },
    };
    const uneven = data.positions.length > 0;
    if (uneven) {
      Object.assign(places, { type: "linear", bounds: "data" });
      places.afterBuildTicks = (axis) => (axis.ticks = data.positions.map((value) => ({ value })));
      places.ticks.callback = (value) => data.labels[data.positions.indexOf(value)];
    }
    const amounts = {
      stacked: data.stacked,
      beginAtZero: data.style === "money" || data.kind === "bar",
      grid: { color: "#8883" },
      ticks: { color: ink, callback: (value) => tick(value) },
      // A thin cell's interval would flatten everything else.
      afterDataLimits: (axis) => {
        const drawn = data.lines.flatMap(([, values]) => values).filter((value) => value !== null);
        const [low, high] = [Math.min(...drawn), Math.max(...drawn)];
        if (data.band && high > low) {
          axis.min = Math.max(axis.min, low - (high - low) / 2);
          axis.max = Math.min(axis.max, high + (high - low) / 2);
        }
      },
    };
    const marks = {
      id: "marks",
      beforeDatasetsDraw: ({ ctx, chartArea, scales }) => {
        ctx.save();
        ctx.strokeStyle = ink();
        ctx.setLineDash([3, 3]);
        for (const place of data.marks) {
          const x = scales.x.getPixelForValue(place);
          ctx.stroke(new Path2D(`M ${x} ${chartArea.top} V ${chartArea.bottom}`));
        }
        ctx.restore();
      },
    };
    return new Chart(card.querySelector("canvas"), {
      type: data.kind,
      plugins: [marks],
      data: {
        labels: uneven ? data.positions : data.labels,
        datasets: data.lines.map(([label, values], i) => ({
          label,
          data: values,
          borderColor: colours[i % colours.length],
          backgroundColor: colours[i % colours.length],
          borderDash: dashes[i % dashes.length],
          borderWidth: data.kind === "line" ? 2 : 0,
          // A value with no neighbour would have no line.
          pointRadius: values.length > 40 && !values.includes(null) ? 0 : values.length > 40 ? 1.5 : 3,
        })).concat(band),
      },
      options: {
        animation: false,
        maintainAspectRatio: false,
        interaction: { mode: "index", intersect: false, axis: data.sideways ? "y" : "x" },
        onClick: (event, points) => urlAt(points) && location.assign(urlAt(points)),
        onHover: (event, points) => (event.native.target.style.cursor = urlAt(points) ? "pointer" : ""),
        indexAxis: data.sideways ? "y" : "x",
        scales: data.sideways ? { x: amounts, y: places } : { x: places, y: amounts },
        plugins: {
          legend: {
            display: data.lines.length > 1,
            position: "bottom",
            labels: {
              boxWidth: 28,
              boxHeight: data.kind === "line" ? 0 : 10,
              filter: (item) => item.datasetIndex < data.lines.length,
            },
          },
          tooltip: {
            callbacks: {
              title: ([item]) => item && data.labels[item.dataIndex],
              label: (item) => `${item.dataset.label}: ${full(item.raw)}`,
            },
          },
        },
      },
    });
  });

  const repaint = () =>
    charts.forEach((chart) => {
      chart.options.plugins.legend.labels.color = ink();
      chart.update();
    });
  new MutationObserver(repaint).observe(document.documentElement, { attributeFilter: ["class"] });
  repaint();
});
