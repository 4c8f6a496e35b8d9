{{- define "ultra.serviceAccount" }}
---
apiVersion: v1
kind: ServiceAccount
metadata:
  name: {{ .name }}
  labels: {{- include "ultra.labels" .id | nindent 4 }}
  {{- with .values.serviceAccountAnnotations }}
  annotations: {{- include "ultra.texts" . | nindent 4 }}
  {{- end }}
{{- end }}

{{- include "ultra.serviceAccount" (dict "name" (include "ultra.preprocessor" .) "id" (list . "preprocessor") "values" .Values.preprocessor) }}
{{- range include "ultra.fleets" . | fromJsonArray }}
{{- if eq .channel "live" }}
{{- include "ultra.serviceAccount" (dict "name" .account "id" (list $ "query" .) "values" .query) }}
{{- end }}
{{- end }}
