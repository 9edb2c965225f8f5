-- Classes with inheritance, and one misspelt field in a branch that this run does not take.
local Account = {}
Account.__index = Account

function Account.new(owner, balance)
  local self = setmetatable({}, Account)
  self.owner = owner
  self.balance = balance or 0
  return self
end

function Account:withdraw(amount)
  if amount > self.balance then return nil, self.onwer .. " has too little" end
  self.balance = self.balance - amount
  return self.balance
end

local Savings = setmetatable({}, { __index = Account })
Savings.__index = Savings

function Savings:add_interest(rate)
  self.balance = self.balance + self.balance * rate // 100
end

local savings = setmetatable(Account.new("Ada", 200), Savings)
for _ = 1, 3 do savings:add_interest(10) end
local left, problem = savings:withdraw(tonumber(arg[1]) or 66)
print(left or problem)
