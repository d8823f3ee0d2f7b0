"""The ways in which documents reach the intake: the browser, REST, SOAP and mail."""
