# Written by k8s/update.sh from the chart.
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: ultra-default
  labels:
    app.kubernetes.io/name: ultra
    app.kubernetes.io/instance: "ultra"
    app.kubernetes.io/component: query
    ultra/region: "default"
    ultra/channel: live
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      app.kubernetes.io/name: ultra
      app.kubernetes.io/instance: "ultra"
      app.kubernetes.io/component: query
      ultra/region: "default"
      ultra/channel: live
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: ultra-default
  labels:
    app.kubernetes.io/name: ultra
    app.kubernetes.io/instance: "ultra"
    app.kubernetes.io/component: query
    ultra/region: "default"
    ultra/channel: live
spec:
  scaleTargetRef:
    apiVersion: apps/v1
    kind: Deployment
    name: ultra-default
  minReplicas: 2
  maxReplicas: 10
  metrics:
    - type: Resource
      resource:
        name: cpu
        target:
          type: Utilization
          averageUtilization: 70
