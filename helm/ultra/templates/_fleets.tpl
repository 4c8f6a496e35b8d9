{{/*
A fleet is the query servers of one region on one channel. This lists them all as JSON, each with the
region's `query` values laid over the common ones, and refuses what the values schema cannot see.
*/}}
{{- define "ultra.fleets" -}}
{{- $fleets := list }}
{{- range $region, $settings := .Values.regions }}
  {{- $query := mergeOverwrite (deepCopy $.Values.query) (deepCopy ($settings.query | default dict)) }}
  {{- if gt (int $query.minReplicas) (int $query.maxReplicas) }}
    {{- fail (printf "regions.%s: query.minReplicas is more than query.maxReplicas" $region) }}
  {{- end }}
  {{- if and $query.tls.requireClientCertificate (not $query.tls.secret) }}
    {{- fail (printf "regions.%s: query.tls.requireClientCertificate needs query.tls.secret" $region) }}
  {{- end }}
  {{- if and $.Values.monitoring.enabled $settings.days (le (float64 $settings.days) (float64 $.Values.monitoring.minDaysLeft)) }}
    {{- fail (printf "regions.%s.days must be more than monitoring.minDaysLeft, or its alert would never end" $region) }}
  {{- end }}
  {{- if and $settings.hostnames (not $.Values.grpcRoute.parentRefs) }}
    {{- fail (printf "regions.%s.hostnames needs grpcRoute.parentRefs" $region) }}
  {{- end }}
  {{- $http := $query.http | default dict }}
  {{- if and $settings.httpHostnames (not (and $http.enabled ($.Values.httpRoute).parentRefs)) }}
    {{- fail (printf "regions.%s.httpHostnames needs httpRoute.parentRefs and query.http.enabled" $region) }}
  {{- end }}
  {{- $name := printf "%s-%s" $.Release.Name $region }}
  {{- $common := dict "region" $region "query" $query "http" $http "account" $name }}
  {{- $fleets = append $fleets (merge (dict "name" $name "channel" "live" "hostnames" $settings.hostnames "httpHostnames" $settings.httpHostnames) $common) }}
  {{- if $settings.green }}
    {{- $fleets = append $fleets (merge (dict "name" (print $name "-green") "channel" "green") $common) }}
  {{- end }}
{{- end }}
{{- $taken := list (include "ultra.preprocessor" .) }}
{{- range $fleet := $fleets }}
  {{- range $service := list $fleet.name (print $fleet.name "-headless") }}
    {{- if not (regexMatch "^[a-z][a-z0-9-]{0,62}$" $service) }}
      {{- fail (printf "regions.%s: %s cannot name a Service (a letter first, no dots, at most 63 characters): rename the release or the region" $fleet.region $service) }}
    {{- end }}
    {{- if has $service $taken }}
      {{- fail (printf "regions.%s: two Services would be named %s: rename the region" $fleet.region $service) }}
    {{- end }}
    {{- $taken = append $taken $service }}
  {{- end }}
{{- end }}
{{- toJson $fleets }}
{{- end }}

{{- define "ultra.preprocessor" -}}
{{ .Release.Name }}-preprocessor
{{- end }}
