{{- define "ultra.scrapers" }}
    {{- /* A rule with no peers would let everyone in. */}}
    {{- with .scrapers }}
    - ports:
        - port: metrics
      from: {{- toYaml . | nindent 8 }}
    {{- end }}
{{- end }}

{{- with .Values.networkPolicy }}
{{- if .enabled }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: {{ $.Release.Name }}-query
  labels: {{- include "ultra.labels" (list $ "query") | nindent 4 }}
spec:
  podSelector:
    matchLabels: {{- include "ultra.selector" (list $ "query") | nindent 6 }}
  policyTypes: [Ingress]
  ingress:
    - ports:
        - port: grpc
        - port: http
      from:
        - podSelector:
            matchLabels: {{- include "ultra.selector" (list $ "test") | nindent 14 }}
        {{- with .clients }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
    {{- include "ultra.scrapers" . }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: {{ include "ultra.preprocessor" $ }}
  labels: {{- include "ultra.labels" (list $ "preprocessor") | nindent 4 }}
spec:
  podSelector:
    matchLabels: {{- include "ultra.selector" (list $ "preprocessor") | nindent 6 }}
  policyTypes: [Ingress]
  ingress:
    - ports:
        - port: announce
      from:
        - podSelector:
            matchLabels: {{- include "ultra.selector" (list $ "query") | nindent 14 }}
    {{- include "ultra.scrapers" . }}
{{- end }}
{{- end }}
