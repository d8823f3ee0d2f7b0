# djLint does not break a line where a space would show on the page, so some need breaking by hand.
- rule:
    name: L001
    message: The line is over 200 characters. Break it, or use a with tag or an include.
    flags: re.MULTILINE
    patterns:
      - ^.{201,}$
