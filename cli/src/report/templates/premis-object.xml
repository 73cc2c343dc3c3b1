  <object xsi:type="{% if self.is_folder() %}representation{% else %}file{% endif %}">
    <objectIdentifier>
      <objectIdentifierType>local</objectIdentifierType>
      <objectIdentifierValue>{{ record.path }}</objectIdentifierValue>
    </objectIdentifier>
    {%- if !self.is_folder() %}
    <objectCharacteristics>
      {%- if let Some(sha256) = sha256 %}
      <fixity>
        <messageDigestAlgorithm>SHA-256</messageDigestAlgorithm>
        <messageDigest>{% for byte in sha256 %}{{ byte|fmt("{:02x}") }}{% endfor %}</messageDigest>
      </fixity>
      {%- endif %}
      {%- if let Some(size) = record.size %}
      <size>{{ size }}</size>
      {%- endif %}
      <format>
        <formatDesignation>
          <formatName>{% if let Some(format) = record.report.format %}{{ format }}{% else %}unknown{% endif %}</formatName>
        </formatDesignation>
        {%- if let Some(id) = self.pronom_id() %}
        <formatRegistry>
          <formatRegistryName>PRONOM</formatRegistryName>
          <formatRegistryKey>{{ id }}</formatRegistryKey>
        </formatRegistry>
        {%- endif %}
      </format>
    </objectCharacteristics>
    {%- endif %}
  </object>
