#let content = json(bytes(sys.inputs.content))
#let blue = rgb("#0f5f96")
#let colours = (rgb("#0072b2"), rgb("#d55e00"))

#set document(title: content.plan + ": valuation at " + content.date)
#set page(paper: "us-letter", margin: (x: 0.9in, y: 1in), footer: context {
  set text(size: 8.5pt, fill: luma(90))
  grid(columns: (1fr, auto), [Not an actuary's certification], counter(page).display("1 of 1", both: true))
})
#set text(size: 10.5pt, lang: "en")
#set heading(numbering: "1.")
#show heading: set text(fill: blue)
#show heading: set block(above: 1.8em, below: 0.9em)

#let listing(part) = block(breakable: part.rows.len() > 16, {
  set text(size: 9pt, number-width: "tabular")
  table(
    columns: part.numeric.enumerate().map(((place, numeric)) => if place == 0 or not numeric { 1fr } else { auto }),
    align: part.numeric.map(numeric => if numeric { right } else { left }),
    stroke: (x, y) => (bottom: if y == 0 { 0.8pt + blue } else { 0.4pt + luma(210) }),
    inset: (x: 5pt, y: 4pt),
    table.header(..part.headings.map(label => box(width: if label.len() > 22 { 7em } else { auto }, strong(label)))),
    ..part.rows.flatten(),
  )
})

#let bars(part) = block(breakable: false, inset: (left: 5.5em, top: 0.8em), {
  set text(size: 8pt)
  let (height, places) = (1.7in, part.labels.len())
  let wide = 80% / calc.max(places, 1) / part.series.len()
  block(width: 100%, height: height + 1.6em, {
    for (step, tick) in part.ticks.enumerate() {
      let y = height * (1 - step / 4)
      place(dy: y, line(length: 100%, stroke: 0.4pt + luma(210)))
      place(dx: -7em, dy: y - 0.35em, box(width: 6.5em, align(right, tick)))
    }
    for (at, label) in part.labels.enumerate() {
      place(dx: 100% * (at + 0.5) / places - 2em, dy: height + 0.5em, box(width: 4em, align(center, label)))
      for (which, (_, shares)) in part.series.enumerate() {
        let tall = height * shares.at(at)
        place(dx: 100% * (at + 0.1) / places + which * wide, dy: height - tall, rect(width: wide, height: tall, fill: colours.at(which)))
      }
    }
  })
  if part.series.len() > 1 {
    align(center, for (which, (name, _)) in part.series.enumerate() [#box(square(size: 0.7em, fill: colours.at(which))) #name #h(1.5em)])
  }
})

#text(size: 20pt, weight: "bold", fill: blue, content.plan)

#text(size: 14pt)[Valuation at #content.date]

#text(fill: luma(90), content.about)

#block(fill: luma(243), inset: 10pt, radius: 3pt, width: 100%)[
  *This report is not an actuary's certification,* nor a statement of actuarial opinion. It was
  produced by software from the plan's own records and assumptions, to help the board review funding.
  It does not give the legal minimum contribution. Future figures will differ from these as
  experience and assumptions change.
]

#for (title, parts) in content.sections {
  heading(title)
  for part in parts {
    if type(part) == str { block(sticky: part != parts.last(), par(part)) } else if "rows" in part { listing(part) } else { bars(part) }
  }
}
