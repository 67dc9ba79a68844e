<?xml version="1.0" encoding="UTF-8"?>
<featureModel>
  <struct>
    <and name="Tent" abstract="true">
      <description>Sleeps two &amp; a dog.</description>
      <alt name="Frame" mandatory="true">
        <feature name="Poles" mandatory="true"/>
        <feature name="Air Beams"/>
      </alt>
      <or name="Extras">
        <feature name="Véranda"/>
        <feature name="Vent"/>
      </or>
    </and>
  </struct>
  <constraints>
    <rule><imp><var>Air Beams</var><not><var>Véranda</var></not></imp></rule>
  </constraints>
</featureModel>
