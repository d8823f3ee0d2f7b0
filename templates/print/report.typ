// A readable copy of a signed report.
#let data = json(bytes(sys.inputs.data))
#let wide = data.blocks.any(block => block.at(2).len() > 6)

#set document(title: data.title)
#set text(lang: "ru", size: 9pt)
#set page(
  flipped: wide,
  margin: 1.5cm,
  numbering: "1 из 1",
  header: text(8pt, gray.darken(40%))[
    #data.operator #h(1fr) #if data.sandbox [Учебный стенд: документ не имеет силы]
  ],
)

= #data.title
Копия для чтения файла #data.filename, версия #data.version.
#if data.superseded [*Эта версия утратила силу.*]

#for (title, facts, header, rows) in data.blocks {
  if rows.len() == 0 {
    heading(level: 3, title)
    facts.map(((label, value)) => [#label: *#value*]).join(if wide { [; ] } else { linebreak() })
  } else {
    set text(7pt, hyphenate: true)
    table(
      columns: header.len(),
      inset: 2.5pt,
      stroke: 0.4pt + gray,
      table.header(..header.map(strong)),
      ..rows.flatten(),
    )
  }
}

#v(1em)
#if data.user != none [Уполномоченное лицо: #data.user.] Сформирован: #data.made.
