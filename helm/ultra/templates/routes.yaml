{{- $claimed := dict }}
{{- range $fleet := include "ultra.fleets" . | fromJsonArray }}
{{- if .hostnames }}
{{- range .hostnames }}
  {{- if hasKey $claimed . }}
    {{- fail (printf "regions.%s.hostnames: %s already leads to %s" $fleet.region . (get $claimed .)) }}
  {{- end }}
  {{- $_ := set $claimed . $fleet.region }}
{{- end }}
---
apiVersion: gateway.networking.k8s.io/v1
kind: GRPCRoute
metadata:
  name: {{ .name }}
  labels: {{- include "ultra.labels" (list $ "query" $fleet) | nindent 4 }}
spec:
  parentRefs: {{- toYaml $.Values.grpcRoute.parentRefs | nindent 4 }}
  hostnames: {{- toYaml .hostnames | nindent 4 }}
  rules:
    - backendRefs:
        - name: {{ .name }}
          port: 50051
{{- end }}
{{- end }}
