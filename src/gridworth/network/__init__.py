"""From a Study to an OutageModel: the graph, and the rules of trip and restoration."""
