// The acceptance act of Appendix 1 of the clearing regulation.
#let data = json(bytes(sys.inputs.data))
#set text(lang: "ru", size: 10pt)
#set page(margin: 2cm, footer: if data.sandbox [Учебный стенд: документ не имеет силы])
#let blank(width) = box(width: width, stroke: (bottom: 0.4pt), height: 0.9em)
#let pairs(rows) = table(columns: (42%, 58%), stroke: 0.4pt, inset: 5pt, ..rows.flatten())
#let filled(value, width: 5cm) = if value == "" { blank(width) } else { value }
#set document(title: "Акт приема-передачи биржевого товара")

#align(center, text(13pt, strong[
  Акт приема-передачи биржевого товара № #filled(data.number, width: 2cm) от #data.issued_on \
  по договору поставки #data.contract
]))
#for (role, side) in (("Продавец", "seller"), ("Покупатель", "buyer")) [
  *#role:* #data.at(side) в лице #filled(data.at(side + "_head")), основание полномочий:
  #filled(data.at(side + "_basis")).

]
+ Продавец передал покупателю, а покупатель принял товар по заключенному на бирже договору.
  #pairs((("Товар", data.goods), ("Количество", data.quantity), ("Стоимость", data.value), ("В том числе НДС", data.vat)))
#if data.passes_title [+ В день подписания акта товар становится собственностью покупателя.]
+ Взаимных претензий по передаче и оплате этого товара нет.
+ У каждой стороны остается свой экземпляр акта; оба равны по силе.

#v(2em)
#grid(columns: (1fr, 1fr), ..("Продавец", "Покупатель").map(role => [#role \ \ #blank(3cm) / #blank(3cm) \ М. П.]))
