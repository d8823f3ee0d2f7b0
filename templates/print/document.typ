// A readable copy of an incoming document and of its answer.
#let data = json(bytes(sys.inputs.data))

#set document(title: data.title)
#set text(lang: "ru", size: 10pt)
#set page(
  margin: 2cm,
  numbering: "1 из 1",
  header: text(8pt, gray.darken(40%))[
    #data.operator #h(1fr) #if data.sandbox [Учебный стенд: документ не имеет силы]
  ],
)
#show heading: set block(above: 1.2em, below: 0.7em)

#let pairs(rows) = table(
  columns: (45%, 55%),
  stroke: (x: none, y: 0.4pt + gray),
  inset: (x: 0pt, y: 4pt),
  column-gutter: 0pt,
  ..rows.map(((label, value)) => (pad(right: 8pt, label), value)).flatten(),
)
#let sections(all) = for (title, rows) in all {
  heading(level: 3, title)
  pairs(rows.map(row => row.slice(1)))
}
#let problems(title, all) = if all.len() > 0 {
  heading(level: 2, title)
  list(..all.map(each => [#if each.label != "" [*#each.label.* ]#each.message]))
}

= #data.title
Копия для чтения. Силу имеют электронные документы с электронной подписью.

#pairs(data.facts)
#problems("Причины отказа", data.errors)
#problems("Предупреждения", data.warnings)

#if data.answer != none [
  == #data.answer.title
  #sections(data.answer.sections)
]

#if data.sections.len() > 0 [
  == Отправленный документ
  #sections(data.sections)
]
#for (title, header, rows) in data.tables {
  heading(level: 3, title)
  set text(8pt, hyphenate: true)
  table(columns: header.len(), stroke: 0.4pt + gray, table.header(..header.map(strong)), ..rows.flatten())
}
