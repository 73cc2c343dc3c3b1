  <event>
    <eventIdentifier>
      <eventIdentifierType>local</eventIdentifierType>
      <eventIdentifierValue>sigsweep/{{ run.started_at }}/{{ run.id }}/{{ number }}</eventIdentifierValue>
    </eventIdentifier>
    <eventType>validation</eventType>
    <eventDateTime>{{ run.finished_at.unwrap_or(*run.started_at) }}</eventDateTime>
    <eventDetailInformation>
      <eventDetail>Signatures verified offline under the trust store {{ run.settings.trust_fingerprint }}.
        {%- if run.summary.unread > 0 %} The run used --changed-only, so this result may be carried over from an earlier run without the file being read again.{% endif -%}
      </eventDetail>
    </eventDetailInformation>
    <eventOutcomeInformation>
      <eventOutcome>{{ self.outcome() }}</eventOutcome>
      <eventOutcomeDetail><eventOutcomeDetailNote>verdict: {{ record.report.verdict }}</eventOutcomeDetailNote></eventOutcomeDetail>
      {%- for finding in record.report.findings %}
      <eventOutcomeDetail><eventOutcomeDetailNote>{{ finding.code }}: {{ finding.message }}</eventOutcomeDetailNote></eventOutcomeDetail>
      {%- endfor %}
      {%- for signature in record.report.signatures %}
      <eventOutcomeDetail><eventOutcomeDetailNote>signature {{ signature.id }}
        {%- if let Some(signer) = signature.signer %} in the name of {{ signer.name }}{% endif %}: {{ signature.indication }}
        {%- for finding in signature.findings %}; {{ finding.code }}: {{ finding.message }}{% endfor -%}
      </eventOutcomeDetailNote></eventOutcomeDetail>
      {%- endfor %}
      {%- for timestamp in record.report.timestamps %}
      <eventOutcomeDetail><eventOutcomeDetailNote>time-stamp {{ timestamp.id }}: {{ timestamp.indication }}
        {%- for finding in timestamp.findings %}; {{ finding.code }}: {{ finding.message }}{% endfor -%}
      </eventOutcomeDetailNote></eventOutcomeDetail>
      {%- endfor %}
    </eventOutcomeInformation>
    <linkingAgentIdentifier>
      <linkingAgentIdentifierType>local</linkingAgentIdentifierType>
      <linkingAgentIdentifierValue>sigsweep-{{ run.settings.version }}</linkingAgentIdentifierValue>
      <linkingAgentRole>executing program</linkingAgentRole>
    </linkingAgentIdentifier>
    <linkingObjectIdentifier>
      <linkingObjectIdentifierType>local</linkingObjectIdentifierType>
      <linkingObjectIdentifierValue>{{ record.path }}</linkingObjectIdentifierValue>
    </linkingObjectIdentifier>
  </event>
