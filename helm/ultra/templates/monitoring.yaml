{{- if .Values.monitoring.enabled }}
{{- $labels := merge (include "ultra.texts" .Values.monitoring.labels | fromYaml) (include "ultra.labels" (list . "monitoring") | fromYaml) }}
---
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: {{ .Release.Name }}-monitoring
  labels: {{- toYaml $labels | nindent 4 }}
spec:
  selector:
    matchLabels: {{- omit (include "ultra.selector" (list . "query") | fromYaml) "app.kubernetes.io/component" | toYaml | nindent 6 }}
  endpoints:
    - port: metrics
---
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: {{ .Release.Name }}-monitoring
  labels: {{- toYaml $labels | nindent 4 }}
spec:
  groups:
    {{- $preprocessor := include "ultra.preprocessor" . }}
    - name: {{ $preprocessor }}
      rules:
        - alert: UltraBuildsFailing
          expr: sum by (namespace, region) (increase(ultra_builds_total{namespace={{ quote .Release.Namespace }}, service={{ quote $preprocessor }}, outcome!="published"}[1h])) > 0
          labels: {severity: warning}
          annotations:
            summary: A build of {{ `{{ $labels.region }}` }} failed or was held back.
        - alert: UltraLiveDataUnmatched
          {{- $own := printf "{namespace=%q, service=%q}" .Release.Namespace $preprocessor }}
          expr: sum by (namespace, region, source) (ultra_live_trips_unmatched{{ trimSuffix "}" $own }}, reason!="superseded"}) > sum by (namespace, region, source) (ultra_live_trips_matched{{ $own }})
          for: 30m
          labels: {severity: warning}
          annotations:
            summary: Most updates of live source {{ `{{ $labels.source }} of {{ $labels.region }}` }} match no trip of the timetable.
    {{- range include "ultra.fleets" . | fromJsonArray }}
    {{- if eq .channel "live" }}
    {{- $pods := printf "namespace=%q, service=\"%s-headless\"" $.Release.Namespace .name }}
    - name: {{ .name }}
      rules:
        - alert: UltraNotServing
          expr: absent(ultra_ready{ {{- $pods -}} } == 1)
          for: 10m
          labels: {severity: critical, namespace: {{ quote $.Release.Namespace }}, region: {{ quote .region }}}
          annotations:
            summary: No server of {{ .region }} is ready.
        - alert: UltraTimetableRunningOut
          expr: min by (namespace) (ultra_timetable_days_left{ {{- $pods -}} }) < {{ $.Values.monitoring.minDaysLeft }}
          for: 30m
          labels: {severity: warning, region: {{ quote .region }}}
          annotations:
            summary: The timetable of {{ .region }} ends in {{ `{{ printf "%.1f" $value }}` }} days.
        - alert: UltraLoadsFailing
          expr: max by (namespace) (ultra_load_failing{ {{- $pods -}} }) == 1
          for: 10m
          labels: {severity: warning, region: {{ quote .region }}}
          annotations:
            summary: A server of {{ .region }} cannot load the live snapshot.
        - alert: UltraLiveDataStale
          expr: max by (namespace, source) (ultra_live_stale{ {{- $pods -}} }) == 1
          for: 5m
          labels: {severity: warning, region: {{ quote .region }}}
          annotations:
            summary: Live source {{ `{{ $labels.source }}` }} of {{ .region }} is stale, so its trips follow the timetable.
        - alert: UltraSheddingCalls
          expr: sum by (namespace) (rate(ultra_calls_total{ {{- $pods }}, code="RESOURCE_EXHAUSTED"}[5m])) > 0
          for: 10m
          labels: {severity: warning, region: {{ quote .region }}}
          annotations:
            summary: The servers of {{ .region }} turn calls away.
    {{- end }}
    {{- end }}
{{- end }}
