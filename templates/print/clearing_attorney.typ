// The two powers of attorney of Appendix 1 of the clearing regulation.
#let data = json(bytes(sys.inputs.data))
#set text(lang: "ru", size: 10pt)
#set page(margin: 2cm, footer: if data.sandbox [Учебный стенд: документ не имеет силы])
#let blank(width) = box(width: width, stroke: (bottom: 0.4pt), height: 0.9em)
#let pairs(rows) = table(columns: (42%, 58%), stroke: 0.4pt, inset: 5pt, ..rows.flatten())
#let filled(value, width: 5cm) = if value == "" { blank(width) } else { value }
#set document(title: "Доверенность")

#align(center, text(14pt, strong[Доверенность № #filled(data.number, width: 2cm)]))
#filled(data.place) #h(1fr) #data.issued_in_words

*Доверитель:* #data.issuer, ОГРН #filled(data.ogrn), ИНН #data.inn, в лице #filled(data.head),
основание полномочий: #filled(data.basis).

#if "person" in data [
  *Представитель:* #filled(data.person), паспорт #filled(data.passport, width: 8cm).

  В отношениях с клиринговой организацией (#data.operator) представитель вправе от имени доверителя:
  + заключать, изменять и расторгать договоры о клиринговых услугах, электронном документообороте,
    техническом доступе и лицензиях на средства криптографической защиты;
  + подписывать, в том числе электронной подписью, и подавать любые документы по этим договорам,
    правилам клиринга, правилам документооборота и операционному регламенту;
  + так же подписывать и подавать документы по договору с контролером поставки, если он заключен;
  + проводить операции в системе клиринга через удаленное рабочее место;
  + получать и подписывать отчеты, счета, акты и накладные, получать материальные ценности.

  Образец подписи представителя #blank(5cm)
] else [
  *Участник торгов:* #filled(data.trader, width: 10cm).

  Участник торгов вправе заключать договоры от имени доверителя под кодом клиента
  #filled(data.client_code, width: 3cm), используя позиционные регистры, которые открыла доверителю
  клиринговая организация (#data.operator):
  #pairs(data.registers)
]

Термины понимаются так, как в документах клиринговой организации. Передоверие не допускается.
Срок доверенности: #filled(data.term).

#v(2em)
Руководитель #blank(4cm) / #blank(4cm) #h(1fr) М. П.
