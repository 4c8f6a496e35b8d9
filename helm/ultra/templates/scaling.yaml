{{- range $fleet := include "ultra.fleets" . | fromJsonArray }}
{{- if eq .channel "live" }}
{{- $id := list $ "query" $fleet }}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: {{ .name }}
  labels: {{- include "ultra.labels" $id | nindent 4 }}
spec:
  scaleTargetRef:
    apiVersion: apps/v1
    kind: Deployment
    name: {{ .name }}
  minReplicas: {{ int .query.minReplicas }}
  maxReplicas: {{ int .query.maxReplicas }}
  metrics:
    - type: Resource
      resource:
        name: cpu
        target:
          type: Utilization
          averageUtilization: {{ int .query.targetCPUPercent }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: {{ .name }}
  labels: {{- include "ultra.labels" $id | nindent 4 }}
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {{- include "ultra.selector" $id | nindent 6 }}
{{- end }}
{{- end }}
