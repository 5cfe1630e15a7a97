<?xml version="1.0" encoding="utf-8"?>
<project xmlns="http://www.plcopen.org/xml/tc6_0201" xmlns:xhtml="http://www.w3.org/1999/xhtml">
  <types>
    <pous>
      <pou name="Label" pouType="function">
        <interface>
          <returnType><string/></returnType>
          <inputVars><variable name="moves"><type><DINT/></type></variable></inputVars>
        </interface>
        <body><ST><xhtml:p><![CDATA[Label := CONCAT(DINT_TO_STRING(moves), ' moves');]]></xhtml:p></ST></body>
      </pou>
    </pous>
  </types>
</project>
