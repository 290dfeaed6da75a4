<?xml version="1.0"?>
<ip:component>
  <ip:register><ip:name>discovery_info_0</ip:name>
    <ip:field><ip:name>iaddress_width</ip:name><ip:bitOffset>0</ip:bitOffset><ip:bitWidth>7</ip:bitWidth>
      <ip:resets><ip:reset><ip:value>'h1f</ip:value></ip:reset></ip:resets></ip:field>
  </ip:register>
  <ip:parameter parameterId="lsb"><ip:name>iaddress_lsb_p</ip:name><ip:value>1</ip:value></ip:parameter>
</ip:component>
