  <agent>
    <agentIdentifier>
      <agentIdentifierType>local</agentIdentifierType>
      <agentIdentifierValue>sigsweep-{{ version }}</agentIdentifierValue>
    </agentIdentifier>
    <agentName>sigsweep</agentName>
    <agentType>software</agentType>
    <agentVersion>{{ version }}</agentVersion>
  </agent>
