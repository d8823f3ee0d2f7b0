// The powers of attorney of Appendices 03, 05 and 10 of the OTC registry rules.
#let data = json(bytes(sys.inputs.data))
#let to-company = data.appendix == "05"

#set document(title: "Доверенность")
#set text(lang: "ru", size: 10.5pt, hyphenate: false)
// The top margin leaves room for the organisation's letterhead.
#set page(margin: (top: 3.5cm, rest: 2cm), footer: if data.sandbox [Учебный образец])
#set par(justify: true)

#let blank(width) = box(width: width, stroke: (bottom: 0.4pt), height: 0.9em)
#let filled(value, width: 100%) = if value == "" { blank(width) } else { value }
#let pairs(..rows) = grid(
  columns: (5.5cm, 1fr),
  gutter: 7pt,
  ..rows.pos().map(((label, value)) => (par(justify: false, label), filled(value))).flatten(),
)
#let company(role) = pairs(
  ("Наименование", data.at(role + "_name")),
  ("Место нахождения", data.at(role + "_address")),
  ("Свидетельство о регистрации", data.at(role + "_registration")),
  ("ОГРН", data.at(role + "_ogrn")),
  ("ИНН/КПП", data.at(role + "_inn")),
  ("В лице", data.at(role + "_head")),
  ("На основании", data.at(role + "_basis", default: "устава")),
)

#align(center, text(14pt, strong[Доверенность № #filled(data.number, width: 2cm)]))
#pairs(("Дата выдачи", data.issued_on), ("Место выдачи", data.place))

=== Доверитель
#company("issuer")

=== Представитель
#if to-company { company("agent") } else {
  pairs(
    ("Фамилия, имя, отчество", data.person),
    ("Должность", data.position),
    ("Паспорт", data.passport),
    ("Телефон", data.phone),
    ("Действует от имени", data.principal),
  )
}

=== Полномочия
Доверитель #if to-company or data.parent == "" [уполномочивает представителя] else [
  на основании доверенности #data.parent передоверяет представителю право
] от имени #if to-company [доверителя] else [названной выше организации]
#if data.appendix == "10" [
  запрашивать и получать выписки из реестра внебиржевых договоров
] else [
  регистрировать внебиржевые договоры в реестре
]
по правилам биржи, которая его ведет (#data.operator), с правом подписи и подачи документов
и с иными правами, без которых поручение не может быть исполнено.
#if to-company [
  Сведения передаются во исполнение постановления Правительства Российской Федерации
  от 23.07.2013 № 623.
]

Полномочия даны *#if to-company [с правом передоверия] else [без права передоверия]*.

#pairs(("Последний день действия", data.valid_until))

#v(1em)
#if not to-company [Подпись представителя #blank(5cm) удостоверяю.]

#v(1em)
#grid(
  columns: (1fr, 1fr, 1fr),
  column-gutter: 12pt,
  row-gutter: 4pt,
  align: center,
  ..(blank(100%),) * 3,
  ..([должность], [подпись], [фамилия и инициалы]).map(each => text(8pt, each)),
)
Дата #blank(3cm) #h(2cm) М. П.
