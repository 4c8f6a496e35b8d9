# Written by k8s/update.sh from the chart.
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: ultra-query
  labels:
    app.kubernetes.io/name: ultra
    app.kubernetes.io/instance: "ultra"
    app.kubernetes.io/component: query
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: ultra
      app.kubernetes.io/instance: "ultra"
      app.kubernetes.io/component: query
  policyTypes: [Ingress]
  ingress:
    - ports:
        - port: grpc
        - port: http
      from:
        - podSelector:
            matchLabels:
              app.kubernetes.io/name: ultra
              app.kubernetes.io/instance: "ultra"
              app.kubernetes.io/component: test
        - podSelector: {}
    - ports:
        - port: metrics
      from:
        - namespaceSelector: {}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: ultra-preprocessor
  labels:
    app.kubernetes.io/name: ultra
    app.kubernetes.io/instance: "ultra"
    app.kubernetes.io/component: preprocessor
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: ultra
      app.kubernetes.io/instance: "ultra"
      app.kubernetes.io/component: preprocessor
  policyTypes: [Ingress]
  ingress:
    - ports:
        - port: announce
      from:
        - podSelector:
            matchLabels:
              app.kubernetes.io/name: ultra
              app.kubernetes.io/instance: "ultra"
              app.kubernetes.io/component: query
    - ports:
        - port: metrics
      from:
        - namespaceSelector: {}
