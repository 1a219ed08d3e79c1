"""Playing recordings and journals into the simulated chair."""
