<?xml version="1.0" encoding="UTF-8"?>
<export version="E">
  <design>
    <source>blinker.kicad_sch</source>
    <sheet number="1" name="/" tstamps="/"/>
  </design>
  <components>
    <comp ref="C1">
      <value>100nF</value>
      <footprint>Capacitor_SMD:C_0603_1608Metric</footprint>
      <libsource lib="Device" part="C" description="Unpolarized capacitor"/>
      <sheetpath names="/" tstamps="/"/>
    </comp>
    <comp ref="C2">
      <value>10uF</value>
      <footprint>Capacitor_SMD:C_0805_2012Metric</footprint>
      <libsource lib="Device" part="C" description="Unpolarized capacitor"/>
      <sheetpath names="/" tstamps="/"/>
    </comp>
    <comp ref="D1">
      <value>Red</value>
      <footprint>LED_SMD:LED_0603_1608Metric</footprint>
      <libsource lib="Device" part="LED" description="Light emitting diode"/>
      <sheetpath names="/" tstamps="/"/>
    </comp>
    <comp ref="H1">
      <value>MountingHole</value>
      <footprint>MountingHole:MountingHole_3.2mm_M3</footprint>
      <libsource lib="Mechanical" part="MountingHole" description="Mounting hole"/>
      <sheetpath names="/" tstamps="/"/>
    </comp>
    <comp ref="J1">
      <value>Power</value>
      <footprint>Connector_JST:JST_XH_B2B-XH-A_1x02_P2.50mm_Vertical</footprint>
      <fields>
        <field name="MPN">B2B-XH-A</field>
      </fields>
      <libsource lib="Connector" part="Conn_01x02_Pin" description="Generic connector"/>
      <sheetpath names="/" tstamps="/"/>
    </comp>
    <comp ref="R1">
      <value>10k</value>
      <footprint>Resistor_SMD:R_0603_1608Metric</footprint>
      <libsource lib="Device" part="R" description="Resistor"/>
      <sheetpath names="/" tstamps="/"/>
    </comp>
    <comp ref="R2">
      <value>68k</value>
      <footprint>Resistor_SMD:R_0603_1608Metric</footprint>
      <libsource lib="Device" part="R" description="Resistor"/>
      <sheetpath names="/" tstamps="/"/>
    </comp>
    <comp ref="R3">
      <value>1k</value>
      <footprint>Resistor_SMD:R_0603_1608Metric</footprint>
      <libsource lib="Device" part="R" description="Resistor"/>
      <sheetpath names="/" tstamps="/"/>
    </comp>
    <comp ref="R4">
      <value>0</value>
      <footprint>Resistor_SMD:R_0603_1608Metric</footprint>
      <libsource lib="Device" part="R" description="Resistor"/>
      <property name="dnp"/>
      <sheetpath names="/" tstamps="/"/>
    </comp>
    <comp ref="U1">
      <value>NE555D</value>
      <footprint>Package_SO:SOIC-8_3.9x4.9mm_P1.27mm</footprint>
      <fields>
        <field name="MPN">NE555DR</field>
        <field name="FIT">20</field>
      </fields>
      <libsource lib="Timer" part="NE555D" description="Precision timer"/>
      <sheetpath names="/" tstamps="/"/>
    </comp>
  </components>
</export>
