// An order, a request or a report of Appendices 1 and 3 of the clearing regulation.
#let data = json(bytes(sys.inputs.data))
#set text(lang: "ru", size: 10pt)
#set page(margin: 2cm, footer: if data.sandbox [Учебный стенд: документ не имеет силы])
#let blank(width) = box(width: width, stroke: (bottom: 0.4pt), height: 0.9em)
#let pairs(rows) = table(columns: (42%, 58%), stroke: 0.4pt, inset: 5pt, ..rows.flatten())
#set document(title: data.title)

#align(right)[#if data.code != "" [Форма #data.code \ ] В #data.operator]
#align(center, text(13pt, strong[#data.title \ № #data.number от #data.date]))
#if data.is_recalled [*Документ отозван.*]
#pairs(data.rows)
#for (number, (title, rows)) in data.items.enumerate(start: 1) {
  block(breakable: false)[*#title #number* #pairs(rows)]
}
#if data.code == "К-01" [
  Отправитель ручается, что заявленный товар у него есть и свободен от прав третьих лиц. Он не
  передаст и не обременит этот товар иначе как по поручению на поставку или после снятия с торгов.
]
#if data.code == "З-07" [
  Участник просит допустить его к клирингу по договорам поставки газа. Он подтверждает, что отвечает
  требованиям правил поставки газа, обязуется их соблюдать и технически может транспортировать
  купленный газ за границей газотранспортной системы.
]
#block(breakable: false, above: 2em)[
  Уполномоченное лицо #blank(4cm) / #data.signer #h(1fr) М. П.
  #v(1em)
  *Служебные отметки* (заполняет клиринговая организация)
  #pairs(data.marks)
]
