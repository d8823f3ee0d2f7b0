// A notice, a demand or a delivery order of Appendices 2 and 4 of the clearing regulation.
#let data = json(bytes(sys.inputs.data))
#set text(lang: "ru", size: 10pt)
#set page(margin: 2cm, footer: if data.sandbox [Учебный стенд: документ не имеет силы])
#let blank(width) = box(width: width, stroke: (bottom: 0.4pt), height: 0.9em)
#let pairs(rows) = table(columns: (42%, 58%), stroke: 0.4pt, inset: 5pt, ..rows.flatten())
#set document(title: data.title)
#let wording = (
  "О-01": [Оператор зарегистрирован. Код начнет действовать, когда оператор войдет в личный кабинет и откроет ссылку.],
  "О-10": [Названная ниже гарантия к учету не принята.],
  "О-11": [По дополнительному соглашению к договору требуем внести обеспечительный взнос на указанные регистры.],
  "О-12": [На регистре не хватает денег для неустойки. До конца операционного дня замените гарантии в обеспечении деньгами в указанной сумме.],
  "О-13": [Услуги клиринга НДС не облагаются.],
  "О-15": [Участник допущен к клирингу по договорам поставки газа.],
  "О-16": [В связи с признанием несостоятельности требуем перечислить на клиринговый счет указанную сумму для уплаты неустойки.],
  "О-17": [Требуем внести деньгами гарантийный взнос, который обеспечен названной ниже гарантией.],
  "К-03": [Поручаем поставить товар по перечисленным договорам.],
)

#align(right, data.operator)
#align(center, text(13pt, strong(data.title)))
#wording.at(data.kind, default: [])
#if data.superseded [*Эта версия утратила силу.*]
#for (title, facts, header, rows) in data.blocks {
  if rows.len() > 0 {
    set text(8pt, hyphenate: true)
    table(columns: header.len(), stroke: 0.4pt, table.header(..header.map(strong)), ..rows.flatten())
  } else {
    heading(level: 3, title)
    pairs(facts)
  }
}
#v(2em)
Ответственный сотрудник #blank(4cm) / #blank(4cm) #h(1fr) М. П.

#text(8pt)[Копия файла #data.filename, подписанного электронной подписью #data.made.]
