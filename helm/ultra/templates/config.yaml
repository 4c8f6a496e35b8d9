apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ .Release.Name }}-store
  labels: {{- include "ultra.labels" (list . "config") | nindent 4 }}
data: {{- include "ultra.storeVariables" . | nindent 2 }}
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ .Release.Name }}-regions
  labels: {{- include "ultra.labels" (list . "config") | nindent 4 }}
data:
  regions.json: | {{- include "ultra.regionsFile" . | nindent 4 }}
