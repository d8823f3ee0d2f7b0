<?xml version="1.0" encoding="utf-8"?>
<!-- Положите этот файл рядом с отчетом. Он только показывает отчет и не проверяет подпись. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:output method="html" encoding="utf-8"/>

  <xsl:template match="/">
    <html lang="ru">
      <head>
        <title><xsl:value-of select="root/report/@name"/></title>
        <style>
          @page { size: landscape; }
          body { font: 10pt sans-serif; }
          h2 { margin: 1em 0 .2em; font-size: 11pt; }
          table { width: 100%; margin-top: .5em; border-collapse: collapse; font-size: 8pt; }
          th, td { padding: 2pt 3pt; border: 1px solid #777; text-align: left; }
          img { max-height: 3cm; }
        </style>
      </head>
      <body>
        <h1><xsl:value-of select="root/report/@name"/></h1>
{% for report in reports %}        <xsl:apply-templates select="root/report[@code='{{ report.code }}']" mode="{{ report.code }}"/>
{% endfor %}        <xsl:for-each select="root/SignFooter">
          <p>Уполномоченное лицо: <xsl:value-of select="user"/>. Сформирован: <xsl:value-of select="generationDate"/>.</p>
          <xsl:if test="normalize-space(stamp)"><img alt="Печать" src="data:image/jpeg;base64,{normalize-space(stamp)}"/></xsl:if>
        </xsl:for-each>
      </body>
    </html>
  </xsl:template>
{% for report in reports %}{% for node in report.root.line %}{% if node.child or not node.repeats %}
  <xsl:template match="{{ node.name }}" mode="{{ report.code }}">
    <h2>{{ node.title }}</h2>
{% for field in node.attributes %}    <xsl:if test="string(@{{ field.name }})"><div>{{ field.label }}: <b>{% include "trades/value.xsl" %}</b></div></xsl:if>
{% endfor %}{% with leaf=node.child %}{% if leaf.repeats and not leaf.child %}    <xsl:variable name="rows" select="{{ leaf.name }}"/>
{% for field in leaf.attributes %}    <xsl:variable name="has-{{ field.name }}" select="boolean($rows/@{{ field.name }}[string()])"/>
{% endfor %}    <table>
      <thead><tr>{% for field in leaf.attributes %}<xsl:if test="$has-{{ field.name }}"><th>{{ field.label }}</th></xsl:if>{% endfor %}</tr></thead>
      <xsl:for-each select="$rows"><tr>{% for field in leaf.attributes %}<xsl:if test="$has-{{ field.name }}"><td>{% include "trades/value.xsl" %}</td></xsl:if>{% endfor %}</tr></xsl:for-each>
    </table>
{% elif leaf %}    <xsl:apply-templates select="{{ leaf.name }}" mode="{{ report.code }}"/>
{% endif %}{% endwith %}  </xsl:template>
{% endif %}{% endfor %}{% endfor %}</xsl:stylesheet>
