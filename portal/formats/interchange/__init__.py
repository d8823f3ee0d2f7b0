"""The formats that programs exchange, each read and written: XML, JSON, SOAP, SWIFT and 1C."""
